using System.CommandLine;
using Sealbook.Agents.Hooks;

namespace Sealbook.Cli.Commands;

/// <summary>The grammar of <c>hook</c>. A host's call is run by <see cref="HookProcess"/>.</summary>
internal static class HookCommand
{
    public const string Name = "hook";

    // Hidden, or help would show them in front of install and uninstall too.
    public static Argument<string?> Host { get; } = new("host") { Arity = ArgumentArity.ZeroOrOne, Hidden = true };

    public static Argument<string?> Event { get; } = new("event") { Arity = ArgumentArity.ZeroOrOne, Hidden = true };

    public static Command Create()
    {
        var command = new Command(Name, "Record and guard a coding agent, which runs `hook HOST [EVENT]` at each event")
        {
            Host, Event, HookInstallCommand.Install(), HookInstallCommand.Uninstall(),
        };
        return HookOptions.AddTo(command).Does(parsed => throw AuditException.Invalid(
            $"a host runs this with a payload on stdin; set that up with `sealbook hook install "
            + $"{KnownHosts.Require(parsed.GetValue(Host)).Name}`"));
    }
}
