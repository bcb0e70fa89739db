using System.Text;

namespace Sealbook.Cli.Tests.Hooks;

public sealed class HookInstallTests : HookedShell
{
    private const string Mine = """{ "matcher": "Bash", "hooks": [{ "type": "command", "command": "./lint é" }] }""";

    private string ClaudeFile => Shell.PathOf(Host.Claude.Settings);

    [Theory]
    [MemberData(nameof(Host.Names), MemberType = typeof(Host))]
    public void The_installed_commands_record_a_call_and_uninstall_leaves_nothing(string name)
    {
        var (host, file) = (Host.Named(name), Shell.PathOf(Host.Named(name).Settings));
        string[] install = ["hook", "install", name, "--agent", "it's; mine", "--dir", "data/sealbook/log"];
        var planned = Shell.Run([.. install, "--dry-run"]).Exits().Out;
        Assert.False(Directory.Exists(Path.GetDirectoryName(file)));

        Shell.Run(install).Exits();
        var settings = File.ReadAllText(file);
        Assert.Contains("already", Shell.Run(install).Exits().Out);
        Assert.Equal((planned, planned), (settings, File.ReadAllText(file)));

        foreach (var sent in new[] { host.Command(host.Before), host.Event(host.TurnEnd) })
        {
            var command = host.CommandIn(settings, sent.Event);
            Assert.Equal("", Shell.Script("cd / && env -u XDG_DATA_HOME sh -c \"$1\" <<<\"$2\"", command, sent.Json).Error);
        }

        Assert.Equal(("pending unknown", "it's; mine"), (Results, Shell.Events[0].At("agent")));
        Sealbook($"hook uninstall {name}");
        Assert.False(File.Exists(file));
        Assert.Contains("There are no", Sealbook($"hook uninstall {name}").Out);
    }

    [Theory]
    [InlineData("claude-code", "onFailure=block timeout=125")]
    [InlineData("codex", "onFailure=block timeout=125")]
    [InlineData("gemini-cli", "timeout=125000")]
    [InlineData("cursor", "failClosed=true timeout=125")]
    [InlineData("copilot-cli", "timeoutSec=125")]
    [InlineData("vscode", "timeout=125")]
    public void The_host_is_set_to_fail_closed_and_to_outwait_the_deadline(string name, string expected)
    {
        var host = Host.Named(name);
        Sealbook($"hook install {name}");

        Sealbook($"hook install {name} --deadline 2m");

        var settings = File.ReadAllText(Shell.PathOf(host.Settings));
        var hook = Host.HookIn(settings, host.Before);
        Assert.All(expected.Split(' '), pair => Assert.Equal(pair.Split('=')[1], hook.At(pair.Split('=')[0])));
        Assert.Equal(2, settings.Split($"{name} {host.Before} ").Length);
        Assert.Equal(expected.Contains(' ') ? 2 : 1, settings.Split(["onFailure", "failClosed"], StringSplitOptions.None).Length);
    }

    [Fact]
    public void The_hooks_use_the_link_on_the_path_and_block_once_it_is_gone()
    {
        Shell.Script("mkdir bin && ln -s \"$1\" bin && PATH=$PWD/bin sealbook hook install claude-code", Shell.Program).Exits();
        var command = Host.Claude.CommandIn(File.ReadAllText(ClaudeFile), "PreToolUse");
        Assert.StartsWith(Shell.PathOf("bin/sealbook "), command);

        File.Delete(Shell.PathOf("bin/sealbook"));

        Assert.NotEmpty(Shell.Script(command).Exits(2).Error);
    }

    [Theory]
    [InlineData("claude-code", """{"model":"é\u00e9","n":1.50,"big":12345678901234567890123}""")]
    [InlineData("claude-code", "\uFEFF{\r\n\t\"env\": {},\r\n\t\"hooks\": {\r\n\t\t\"Stop\": [" + Mine + "]\r\n\t}\r\n}\r\n")]
    [InlineData("claude-code", "{\n    \"hooks\": {\n        \"PreToolUse\": [\n            " + Mine + "\n        ]\n    }\n}")]
    [InlineData("claude-code", """{"hooks":{"Stop":[{"hooks":[{"command":"sealbook hook claude-code | tee my.log"}]}]}}""")]
    [InlineData("gemini-cli", "// mine\n{\n  \"a\": 1, /* b, */\n  \"theme\": \"dark\" // c, d\n}\n")]
    [InlineData("gemini-cli", "{\n  // nothing yet\n}\n")]
    [InlineData("cursor", """{"version":1,"hooks":{"stop":[{"command":"./done.sh"}]}}""")]
    public void Everything_else_in_the_file_is_kept_to_the_byte(string name, string original)
    {
        var (host, file) = (Host.Named(name), Save(Host.Named(name), Encoding.UTF8.GetBytes(original)));

        Sealbook($"hook install {name}");
        var installed = File.ReadAllText(file);
        Assert.Contains($"hook {name} {host.Before}", host.CommandIn(installed, host.Before));
        Assert.DoesNotMatch(original.Contains('\r') ? "[^\r]\n" : "\r", installed);
        Assert.Contains("dry run", Sealbook($"hook uninstall {name} --dry-run").Error);
        Assert.Equal(installed, File.ReadAllText(file));

        Sealbook($"hook uninstall {name}");
        Assert.Equal(original, Encoding.UTF8.GetString(File.ReadAllBytes(file)));
    }

    [Fact]
    public void Uninstall_keeps_hooks_that_were_added_beside_its_own()
    {
        const string Own = """{"command":"/old/sealbook hook claude-code Stop"}""";
        const string Settings = $$$"""{"hooks":{"Stop":[{"hooks":[{{{Own}}}]},{"hooks":[{{{Own}}},{"a":1}]}]}}""";
        Save(Host.Claude, Encoding.UTF8.GetBytes(Settings));

        Sealbook("hook uninstall claude-code");

        Assert.Equal("""{"hooks":{"Stop":[{"hooks":[{"a":1}]}]}}""", File.ReadAllText(ClaudeFile));
    }

    [Theory]
    [InlineData("{\n  \"a\": 1,\n}", "utf-8", "line 3")]
    [InlineData("[]", "utf-8", "not a JSON object")]
    [InlineData("""{"hooks":[]}""", "utf-8", "\"hooks\" must be an object")]
    [InlineData("""{"hooks":{"Stop":{}}}""", "utf-8", "\"Stop\" must be a list")]
    [InlineData("""{"hooks":{},"hooks":{}}""", "utf-8", "twice")]
    [InlineData("{}", "utf-16", "UTF-16")]
    public void Settings_that_cannot_be_understood_are_left_alone(string text, string encoding, string cause)
    {
        var original = Encoding.GetEncoding(encoding).GetBytes(text);
        Save(Host.Claude, original);

        var error = Sealbook("hook install claude-code", exit: 2).Error;

        Assert.Contains($"{ClaudeFile} was not changed", error);
        Assert.Contains(cause, error);
        Assert.Equal(original, File.ReadAllBytes(ClaudeFile));
    }

    [Fact]
    public void The_users_settings_keep_their_link_and_their_mode()
    {
        Shell.Variables["CLAUDE_CONFIG_DIR"] = Shell.PathOf("moved");
        Shell.Script("echo '{\"disableAllHooks\":true}' >real && chmod 640 real");
        Shell.Script("mkdir moved && ln -s ../real moved/settings.json");

        Assert.Contains("disableAllHooks", Sealbook("hook install claude-code --scope user").Error);

        Assert.Contains("PreToolUse", File.ReadAllText(Shell.PathOf("real")));
        Assert.Equal("640 symbolic link\n", Shell.Script("echo $(stat -c %a real) $(stat -c %F moved/*)").Out);
    }

    [Fact]
    public void The_scope_chooses_between_the_current_folder_and_the_home_folder()
    {
        Shell.Variables["COPILOT_HOME"] = "";

        Shell.Script("mkdir shop && cd shop && sealbook hook install cursor && sealbook hook install copilot-cli --scope user");

        Assert.True(File.Exists(Shell.PathOf("shop/.cursor/hooks.json")));
        Assert.True(File.Exists(Shell.PathOf(".copilot/hooks/sealbook.json")));
        Assert.Contains("project or user", Sealbook("hook install cursor --scope all", exit: 2).Error);
        Assert.Contains("the hosts are", Sealbook("hook install", exit: 2).Error);
    }

    private string Save(Host host, byte[] content)
    {
        var file = Shell.PathOf(host.Settings);
        Directory.CreateDirectory(Path.GetDirectoryName(file)!);
        File.WriteAllBytes(file, content);
        return file;
    }
}
