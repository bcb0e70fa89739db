using System.CommandLine;
using System.CommandLine.Help;
using Sealbook.Cli.Commands;
using Sealbook.Cli.Stores;

namespace Sealbook.Cli;

/// <summary>Every command, in the order that help lists them.</summary>
internal static class CommandTable
{
    private static readonly (string Name, Func<Command> Create)[] All =
    [
        // Record
        ("run", RunCommand.Create),
        ("mcp", McpCommand.Create),
        ("record", RecordCommand.Create),
        ("begin", BeginCommand.Create),
        ("finish", FinishCommand.Create),
        ("import", ImportCommand.Create),
        (HookCommand.Name, HookCommand.Create),

        // Read
        ("list", ListCommand.Create),
        ("show", ShowCommand.Create),
        ("tail", TailCommand.Create),
        ("stats", StatsCommand.Create),
        ("export", ExportCommand.Create),
        ("status", StatusCommand.Create),

        // Guard
        ("keys", KeysCommand.Create),
        ("approvals", ApprovalCommands.Approvals),
        ("approve", ApprovalCommands.Approve),
        ("deny", ApprovalCommands.Deny),
        ("grants", ApprovalCommands.Grants),
        ("stop", HoldCommands.Stop),
        ("pause", HoldCommands.Pause),
        ("resume", HoldCommands.Resume),
        ("heartbeat", HoldCommands.Heartbeat),
        (NotifyCommand.Name, NotifyCommand.Create),

        // Prove
        ("verify", VerifyCommand.Create),
        ("checkpoint", CheckpointCommand.Create),
        ("prove", ProveCommand.Create),
        (WitnessCommand.Name, WitnessCommand.Create),
        ("signer", SignerCommand.Create),
        ("hash", HashCommand.Create),

        // Serve
        ("serve", ServeCommand.Create),
        ("token", TokenCommand.Create),

        // Upkeep
        ("rotate", RotateCommand.Create),
        ("retain", RetainCommand.Create),
        ("copy", CopyCommand.Create),
        ("store", StoreCommand.Create),
        ("repair", RepairCommand.Create),
        ("forget", ForgetCommand.Create),
        (MaintainCommand.Name, MaintainCommand.Create),
    ];

    /// <summary>
    /// When the first argument names a command, only that one is built: a hook pays for start-up on every tool call.
    /// </summary>
    public static Command RootFor(string[] args)
    {
        var root = new Command(
            "sealbook",
            "The audit log for AI agents: an action starts only after its intent is signed and on disk.")
        {
            GlobalOptions.Dir, StoreOption.Store, ServerOption.Server, ServerOption.TokenFile, GlobalOptions.Log,
            GlobalOptions.Config, new HelpOption(), new VersionOption(),
        };
        var named = Array.FindAll(All, command => args.Length > 0 && command.Name == args[0]);
        foreach (var (_, create) in named.Length > 0 ? named : All)
        {
            root.Add(create());
        }

        return root;
    }
}
