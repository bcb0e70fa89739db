using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sealbook.Cli.Tests;

namespace Sealbook.Postgres.Tests.Guard;

/// <summary>A folder and a database that a release left in mid-work. The fixture's README lists what is in them.</summary>
public sealed class ReleasedStateTests(Cluster cluster) : IDisposable
{
    private static readonly DateTimeOffset SoonAfter = new(2026, 12, 1, 10, 5, 0, TimeSpan.Zero);
    private static readonly string[] Halves = ["early", "late"];

    private readonly ServerProcess _server = new();
    private readonly string _clockOffset = $"{(long)(SoonAfter - DateTimeOffset.UtcNow).TotalSeconds:+0;-0}";
    private string _store = "";

    private Shell Shell => _server.Shell;

    private JsonElement Status => Sealbook("status --format json").Json;

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData("files")]
    [InlineData("postgres")]
    public void It_verifies_and_shows_the_same_guard_before_and_after_a_rotation(string store)
    {
        Restore(store);

        // A machine trusts a log once a writer has matched it with the key file.
        Sealbook("status");
        Sealbook("status --log security");

        AssertAsReleased();
        Sealbook("rotate");
        Sealbook("rotate --log security");

        AssertAsReleased();
        Assert.Equal("3", Status.At("segments"));
    }

    [Theory]
    [InlineData("files", false)]
    [InlineData("files", true)]
    [InlineData("postgres", false)]
    public void What_was_under_way_goes_on(string store, bool rotatesFirst)
    {
        Restore(store);
        var ids = Sealbook("export --result pending").JsonLines.Where(row => row.At("request") is not null)
            .ToDictionary(row => row.At("request")!, row => row.At("id")!);
        if (rotatesFirst)
        {
            Sealbook("rotate");
        }

        AssertGrantsAndPausesHold();
        AssertRulesCountOn(ids);
        AssertConfirmationsGoOn(ids);
        AssertBudgetHolds(ids);
        AssertHooksPair();

        Assert.Equal("0", Status.At("openOperations"));
        Sealbook("rotate");
        Assert.Contains("reaches its anchor", Sealbook("verify").Out);
    }

    [Theory]
    [InlineData("files")]
    [InlineData("postgres")]
    public async Task A_server_honours_its_tokens(string store)
    {
        Restore(store);
        await _server.StartAsync();

        foreach (var (live, revoked) in new[] { ("03", "04"), ("05", "06") })
        {
            (await _server.SendAsync(Token(live), "POST LOG/events", """{"tool":"t"}""")).Is();
            (await _server.SendAsync(Token(revoked), "POST LOG/events", """{"tool":"t"}""")).Is(HttpStatusCode.Unauthorized);
        }

        static string Token(string hexByte) => "sbk_" + Repeated(hexByte, 24);
    }

    private static string Repeated(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private static void WriteSecret(string path, string hexByte)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, Repeated(hexByte, 32));
        File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite);
    }

    /// <summary>Later releases may add members, and must keep those that there were.</summary>
    private static void AssertKept(JsonNode? released, JsonNode? today)
    {
        switch (released)
        {
            case JsonObject members:
                Assert.All(members, member => AssertKept(member.Value, today?[member.Key]));
                break;
            case JsonArray items:
                Assert.Equal(items.Count, today?.AsArray().Count);
                Assert.All(items, (item, index) => AssertKept(item, today![index]));
                break;
            default:
                Assert.Equal($"{released?.GetPath()} {released}", $"{released?.GetPath()} {today}");
                break;
        }
    }

    private void AssertAsReleased()
    {
        Assert.Contains("reaches its anchor", Sealbook("verify").Out);
        Assert.Contains("reaches its anchor", Sealbook("verify --log security").Out);
        var status = Status;
        Assert.Equal("12", status.At("openOperations"));
        AssertKept(Released("guard.json"), JsonNode.Parse(status.At("guard")!));
        AssertKept(Released("tokens.json"), JsonNode.Parse(Sealbook("token list --format json").Out));

        JsonNode? Released(string name) => JsonNode.Parse(File.ReadAllText(Fixture(name)));
    }

    private void AssertGrantsAndPausesHold()
    {
        foreach (var half in Halves)
        {
            Runs($"'tool':'publish-{half}'");
            Refused(ErrorCodes.ToolPaused, $"'tool':'deploy-{half}-site'");
            Refused(ErrorCodes.SessionKeyRefused, $"'tool':'t','sessionKey':'ended-{half}'");
        }
    }

    private void AssertRulesCountOn(Dictionary<string, string> ids)
    {
        Runs("'tool':'delete_file','session':'s1'");
        Refused(ErrorCodes.ToolPaused, "'tool':'delete_file','session':'s1'");

        Sealbook($"finish {ids["building-early"]} --result failure");
        Sealbook($"finish {ids["building-late"]} --result failure");
        Refused(ErrorCodes.ToolPaused, "'tool':'build'");
    }

    private void AssertConfirmationsGoOn(Dictionary<string, string> ids)
    {
        foreach (var half in Halves)
        {
            Sealbook($"finish {ids[$"approved-{half}"]}");
        }

        Assert.All(
            Sealbook("export --type tool.call --tool publish-*").JsonLines,
            row => Assert.Equal(("success", true), (row.At("result"), row.At("authorization") is not null)));

        // The third refusal in a row revokes the key, and that ends the other wait.
        Assert.NotEqual(0, Run("", $"finish {ids["waiting-late"]}").ExitCode);
        Sealbook($"deny {ids["waiting-early"]}");
        Assert.Equal("revoked", Key("doubted").At("status"));
    }

    private void AssertBudgetHolds(Dictionary<string, string> ids)
    {
        Sealbook($"finish {ids["reserved-early"]} --result failure");
        Sealbook($"finish {ids["reserved-late"]}");
        Assert.Equal("50", Key("wallet").At("stats.dailySpentUsd"));

        Runs("'tool':'pay','sessionKey':'wallet','params':{'usd':50}");
        Refused(ErrorCodes.LimitReached, "'tool':'pay','sessionKey':'wallet','params':{'usd':1}");
    }

    private void AssertHooksPair()
    {
        foreach (var half in Halves)
        {
            Report("claude-code", "PostToolUse", "make", $"'tool_name':'Bash','tool_use_id':'claude-{half}'");
            Report("gemini-cli", "AfterTool", $"make {half}", "'tool_name':'run_shell_command'");
        }

        var calls = Sealbook("export --type tool.call").JsonLines.Where(row => row.At("params.command") is not null);
        Assert.Equal(
            ["success ", "success inferred", "success ", "success inferred"],
            calls.Select(row => $"{row.At("result")} {row.At("details.pairing")}{row.At("details.inputChanged")}"));
    }

    private void Report(string host, string name, string command, string members)
    {
        const string Common = "'session_id':'s1','cwd':'/srv/shop','tool_response':{}";
        Run($"{{{Common},'hook_event_name':'{name}','tool_input':{{'command':'{command}'}},{members}}}", $"hook {host}").Exits();
    }

    private JsonElement Key(string id) =>
        Status.GetProperty("guard").GetProperty("keys").EnumerateArray().Single(key => key.At("id") == id);

    private void Runs(string members) => Sealbook($"finish {Begin(members).Exits().Json.At("id")}");

    private void Refused(string code, string members) => Assert.Contains(code, Begin(members).Exits(3).Error);

    private Finished Begin(string members) => Run($"{{'user':'operator',{members}}}", "begin");

    private Finished Sealbook(string arguments) => Run("", arguments).Exits();

    /// <summary>Runs the program on the fixture's day. Its timers keep the real clock.</summary>
    private Finished Run(string json, string arguments) => Shell
        .StartOther(
            "env",
            [
                "DONT_FAKE_MONOTONIC=1", "FAKETIME_FORCE_MONOTONIC_FIX=0", "faketime", "-f", _clockOffset, Shell.Program,
                .. arguments.Split(' '),
            ])
        .Finish(json.Replace('\'', '"'));

    private string Fixture(string name) => Repository.Fixture(Path.Combine("guard-state-1", _store, name));

    private void Restore(string store)
    {
        _store = store;
        Shell.WriteSettings(File.ReadAllText(Fixture("../sealbook.toml")));
        WriteSecret(Path.Combine(Shell.ConfigFolder, "fixture.key"), "01");
        TestLog.CopyFolder(Fixture("state/sealbook"), Shell.StateFolder);
        if (store == "files")
        {
            RestoreFolder();
        }
        else
        {
            RestoreDatabase();
        }
    }

    private void RestoreFolder()
    {
        TestLog.CopyFolder(Fixture("data/sealbook/log"), Shell.Folder);
        foreach (var anchor in Directory.GetFiles(Fixture("state/sealbook/anchors")))
        {
            WriteSecret(Path.Combine(Shell.ConfigFolder, "logs", Path.GetFileName(anchor), "secret.hex"), "02");
        }
    }

    // In a database, a log's secret follows from the key.
    private void RestoreDatabase()
    {
        var url = Shell.Variables["SEALBOOK_STORE"] = cluster.Url(cluster.NewDatabase());
        Shell.StartOther(Cluster.Tool("psql"), "-Xq1", "-vON_ERROR_STOP=1", "-f", Fixture("dump.sql"), url).Finish().Exits();
        using var database = new PostgresStore(url);
        using var site = database.SiteOf("default", Shell.Options(), onlyReads: true);
        TestLog.CopyFolder(Fixture("cache"), site.Store.CacheFolder);
    }
}
