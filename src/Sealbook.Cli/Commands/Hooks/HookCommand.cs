using System.CommandLine;
using Sealbook.Agents.Hooks;

namespace Sealbook.Cli.Commands;

/// <summary>The grammar of <c>hook</c>. A host's call is run by <see cref="HookProcess"/>.</summary>
internal static class HookCommand
{
    public const string Name = "hook";

    public static Argument<string?> Host { get; } = new("host")
    {
        Description = HookHost.Names,
        Arity = ArgumentArity.ZeroOrOne,
    };

    public static Argument<string?> Event { get; } = new("event")
    {
        Description = "The host's name for the event [default: from the payload]",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public static Command Create()
    {
        var command = new Command(Name, "Record and guard a coding agent's tool calls; its host runs this for each event")
        {
            Host, Event, HookInstallCommand.Install(), HookInstallCommand.Uninstall(),
        };
        return HookOptions.AddTo(command).Does(parsed => throw AuditException.Invalid(
            $"a host runs this with a payload on stdin; set that up with `sealbook hook install "
            + $"{HookHost.Require(parsed.GetValue(Host)).Name}`"));
    }
}
