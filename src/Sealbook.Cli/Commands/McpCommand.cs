using System.CommandLine;
using System.ComponentModel;
using Sealbook.Agents.Mcp;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Platform;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Cli.Commands;

internal static class McpCommand
{
    public static Command Create()
    {
        var words = new WrappedCommand();
        MemberOption[] members =
        [
            new(Member.Server, "--name", "The server's name in records and rules [default: its program's or package's]"),
            new(Member.User, "--user", "For whom it runs, if not this account", "SEALBOOK_USER"),
            new(Member.Agent, "--agent", "The agent that calls it, if not the client's own name", "SEALBOOK_AGENT"),
            new(Member.SessionKey, "--session-key", "The session key that its tools act under", "SEALBOOK_SESSION_KEY"),
        ];
        var command = new Command("mcp", "Stand in front of a stdio MCP server, and record each call before it runs") { words };
        Array.ForEach(members, command.Add);
        return command.Does(parsed => Run(parsed, words.Read(parsed), MemberOption.ReadAll(members, parsed).WithDefaultUser()));
    }

    private static int Run(ParseResult parsed, string[] words, AuditEvent given)
    {
        var name = given.Server ?? DefaultName(words);
        var now = DateTimeOffset.UtcNow;
        var shared = given.With([(Member.Server, name), (Member.Session, Draft.NewId(now))]);
        using var signals = new SignalRelay();
        var pipes = new ChildPipes();
        ProcessTree tree;
        try
        {
            tree = signals.StartTree(ChildProcess.OwnLastArguments(words), pipes, McpServerProcess.TerminateGrace);
        }
        catch (Win32Exception error)
        {
            return RunCommand.ReportUnstarted(words[0], error).Status;
        }
        catch (OperationCanceledException) when (signals.Received is { } signal)
        {
            return ExitCode.Signalled + signal;
        }

        var journal = new McpJournal(
            () => parsed.OpenWriter(new WriterPurpose { LivesLong = true }),
            () => Attributed(Started(name, words, now), shared),
            Warn);
        var server = new McpServerProcess(tree, pipes);
        var proxy = new McpProxy(server.Client, server.Server, journal, shared, Warn, GuardCommands.SayWaiting);
        var opened = journal.OpenAsync();
        var ending = server.Serve(proxy);
        opened.Await();
        journal.AppendAsync(new Outcome(Attributed(Stopped(name, ending), shared))).Await();
        journal.DisposeAsync().AsTask().Await();
        server.Finish();
        return ending.Status;
    }

    // A better default would change what existing rules match.
    private static string DefaultName(string[] words)
    {
        var name = ServerProgram.NameOf(words);
        if (ServerProgram.IsGeneric(name))
        {
            Warn($"this server is named \"{name}\" in records and rules, like any other that is started that way; "
                + "give it a name of its own with --name");
        }

        return name;
    }

    private static ServerStarted Started(string name, string[] words, DateTimeOffset at) =>
        new(name, "stdio", ServerProgram.HashOf(words[0]))
        {
            At = at,
            Details = Payload.Of(json => json.Add("command", words).Add("cwd", Paths.WorkingFolder)),
        };

    private static ServerStopped Stopped(string name, Ending ending) =>
        new(name, ending.Signal is { } signal ? $"ended by signal {signal}" : $"exit status {ending.Status}")
        {
            ExitCode = ending.Status,
            Result = ending is { Status: 0 } or { WasAskedToStop: true }
                ? AuditResult.Success
                : AuditResult.Error,
        };

    private static AuditEvent Attributed(AuditEvent item, AuditEvent shared) =>
        item.With([(Member.Session, shared.Session), (Member.User, shared.User), (Member.Agent, shared.Agent)]);

    private static void Warn(string message) => Messages.Warning(new SecretFilter(new RedactionSettings()).Redact(message));
}
