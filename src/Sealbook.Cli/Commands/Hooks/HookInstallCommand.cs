using System.CommandLine;
using Sealbook.Agents.Hooks;
using Sealbook.Agents.Hooks.Installing;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Platform;
using Sealbook.Remote;
using Sealbook.Settings;

namespace Sealbook.Cli.Commands;

internal static class HookInstallCommand
{
    public static Command Install() => HookOptions.AddTo(Create("install", "Add Sealbook's hooks to a host's settings", Add));

    public static Command Uninstall() => Create("uninstall", "Take Sealbook's hooks out of a host's settings", Remove);

    private static Command Create(string name, string description, Action<Job> action)
    {
        var hostName = new Argument<string?>("host") { Description = KnownHosts.Names, Arity = ArgumentArity.ZeroOrOne };
        var scope = new Option<string>("--scope")
        {
            Description = "project (the default: the current folder) or user (every project)",
            HelpName = "SCOPE",
        };
        var dryRun = new Option<bool>("--dry-run") { Description = "Print the settings as they would be, and change nothing" };
        return new Command(name, description) { hostName, scope, dryRun }.Does(parsed =>
        {
            var host = KnownHosts.Require(Input.Operand(parsed, hostName));
            var path = host.Settings.PathFor(IsUser(parsed.GetValue(scope)));
            try
            {
                var file = new SettingsFile(path, host.Settings.AllowsComments);
                var installer = new HookInstaller(host, file.Editor, OwnProgram.IsAt);
                action(new Job(parsed, host, path, file, installer, parsed.GetValue(dryRun)));
                return ExitCode.Done;
            }
            catch (AuditException error)
            {
                throw error.At($"{path} was not changed");
            }
        });
    }

    private static bool IsUser(string? scope) => scope?.ToLowerInvariant() switch
    {
        null or "project" => false,
        "user" => true,
        _ => throw AuditException.Invalid("--scope must be project or user"),
    };

    private static void Add(Job job)
    {
        var parsed = job.Parsed;
        var host = job.Host.Name;

        // A host runs its hooks in a folder and an environment of its own choice.
        string[] flags =
            [.. LogFlags(parsed), .. FileFlag(parsed, GlobalOptions.Config, "SEALBOOK_CONFIG"), .. HookOptions.AsWords(parsed)];
        job.Installer.Install(
            name => WrappedCommand.Quote([OwnProgram.LastingPath, HookCommand.Name, host, name, .. flags]),
            HookOptions.Deadline(parsed));
        Finish(job, job.File.Save, $"Installed the {host} hooks in", $"The {host} hooks are already in");
        if (job.Installer.IsDisabled)
        {
            Messages.Warning("that file sets disableAllHooks, so no hook runs and nothing is recorded");
        }

        if (job is { IsDryRun: false, File.IsChanged: true, Host.Settings.Advice: { } advice })
        {
            Output.Line(advice);
        }
    }

    private static void Remove(Job job)
    {
        var host = job.Host.Name;
        job.Installer.Uninstall();
        Action write = job.Installer.IsBare && !job.File.IsLink ? job.File.Delete : job.File.Save;
        Finish(job, write, $"Removed the {host} hooks from", $"There are no {host} hooks of Sealbook's in");
        if (!job.File.IsChanged && job.Path != job.Host.Settings.PathFor(isUser: true))
        {
            Messages.Note("for those that hold in every project, add --scope user");
        }
    }

    private static void Finish(Job job, Action write, string done, string unchanged)
    {
        if (!job.File.IsChanged)
        {
            Output.Line($"{unchanged} {job.Path}");
        }
        else if (job.IsDryRun)
        {
            Messages.Note($"dry run; {job.Path} would hold:");
            var text = job.File.Editor.ToString().TrimEnd().Replace("\r\n", "\n").Replace("\t", "    ");
            Array.ForEach(text.Split('\n'), Output.Line);
        }
        else
        {
            write();
            Output.Line($"{done} {job.Path}");
        }
    }

    // A settings file is often shared or committed, so no token or password goes into it.
    private static string[] LogFlags(ParseResult parsed)
    {
        string[] log = parsed.GetValue(GlobalOptions.Log) is { } name ? [GlobalOptions.Log.Name, LogNames.Checked(name)] : [];
        if (parsed.GivenServer() is { } server)
        {
            return [.. ServerFlags(parsed, server), .. log];
        }

        if (parsed.GivenStore() is not null)
        {
            throw AuditException.Invalid("an agent must not hold a database's password and key; give its hooks a --server");
        }

        return [.. PathFlag(parsed, GlobalOptions.Dir, "SEALBOOK_DIR"), .. log];
    }

    private static string[] ServerFlags(ParseResult parsed, Uri server)
    {
        var tokenFile = FileFlag(parsed, ServerOption.TokenFile, ServerOption.TokenFileVariable);
        if (tokenFile is [])
        {
            Messages.Note(
                $"without --token-file, the host must pass {ServerOption.TokenVariable} to its hooks, or they deny every call");
        }

        return [ServerOption.Server.Name, ServerLink.Checked(server), .. tokenFile];
    }

    private static string[] FileFlag(ParseResult parsed, Option<string> option, string variable)
    {
        var flag = PathFlag(parsed, option, variable);
        if (flag is [_, var path] && !File.Exists(path))
        {
            Messages.Warning($"{path} does not exist, and until it does the hooks deny every call");
        }

        return flag;
    }

    private static string[] PathFlag(ParseResult parsed, Option<string> option, string variable) =>
        (parsed.GetValue(option) ?? GlobalOptions.Variable(variable)) is { } path ? [option.Name, Paths.Absolute(path)] : [];

    private sealed record Job(
        ParseResult Parsed, HookHost Host, string Path, SettingsFile File, HookInstaller Installer, bool IsDryRun);
}
