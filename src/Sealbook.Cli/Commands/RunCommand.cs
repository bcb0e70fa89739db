using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Platform;

namespace Sealbook.Cli.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        var words = new WrappedCommand();
        MemberOption[] members =
        [
            new(Member.Tool, "--tool", "The tool's name [default: the program's]"),
            new(Member.Tier, "--tier", "How much confirmation it needs"),
            new(Member.Level, "--level", "What it can do"),
            new(Member.Risk, "--risk", "How much harm it could do"),
            new(Member.User, "--user", "For whom it runs, if not this account", "SEALBOOK_USER"),
            new(Member.Username, "--username", "That user's display name"),
            new(Member.Channel, "--channel", "Where the request came from"),
            new(Member.Agent, "--agent", "The agent that runs it", "SEALBOOK_AGENT"),
            new(Member.Session, "--session", "The agent's session"),
            new(Member.ParentSession, "--parent-session", "The session that started that one"),
            new(Member.Trace, "--trace", "The trace id [default: from $TRACEPARENT]"),
            new(Member.Request, "--request", "The host's id for the request"),
            new(Member.CausedBy, "--caused-by", "The id of what caused it"),
            new(Member.SessionKey, "--session-key", "The session key that it acts under", "SEALBOOK_SESSION_KEY"),
            new(Member.AmountUsd, "--amount-usd", "What it spends"),
            new(Member.ChainId, "--chain", "The chain's id"),
            new(Member.Contract, "--contract", "The contract's address"),
        ];
        var command = new Command("run", "Record a command's intent, run it, and record how it ended") { words };
        Array.ForEach(members, command.Add);
        return command.Does(parsed => Run(parsed, words.Read(parsed), MemberOption.ReadAll(members, parsed).WithDefaultUser()));
    }

    /// <summary>Says why a program could not be started, with the status that a shell would give.</summary>
    public static (int Status, string Cause) ReportUnstarted(string program, Win32Exception error)
    {
        var (status, code, cause) = ChildProcess.WasNotFound(error)
            ? (ExitCode.CommandNotFound, "COMMAND_NOT_FOUND", "command not found")
            : (ExitCode.CannotExecute, "COMMAND_NOT_EXECUTABLE", error.Message);
        Messages.Error(code, $"{program}: {cause}");
        return (status, cause);
    }

    private static int Run(ParseResult parsed, string[] words, AuditEvent given)
    {
        Ending ending;
        using (var signals = new SignalRelay())
        using (var log = parsed.OpenWriter())
        {
            try
            {
                var options = new BeginOptions { Waiting = GuardCommands.SayWaiting };
                var running = log.StartAsync(Intent(log, words, given), options, signals.Cancelled).Await();
                ending = Execute(running, words, signals, log.Settings.Guard.StopGrace);
            }
            catch (OperationCanceledException) when (signals.Received is { } signal)
            {
                ending = Ending.By(signal);
            }
        }

        SignalRelay.MirrorKeyboardInterrupt(ending);
        return ending.Status;
    }

    private static AuditEvent Intent(AuditWriter log, string[] words, AuditEvent given)
    {
        var trace = ActivityContext.TryParse(GlobalOptions.Variable("TRACEPARENT"), null, out var parent)
            ? parent.TraceId.ToHexString()
            : null;

        // Arguments are redacted before they are joined, while it is still plain which one follows which flag.
        var line = WrappedCommand.Quote(log.Filter.RedactArguments(words));
        return given.With(Member.Type, EventTypes.CommandRun)
            .With(Member.Params, Payload.Of(json => json.Add("command", line).Add("cwd", Paths.WorkingFolder)))
            .With(Member.Tool, given.Tool ?? Path.GetFileName(words[0]))
            .With(Member.Trace, given.Trace ?? trace);
    }

    private static Ending Execute(Running running, string[] words, SignalRelay signals, TimeSpan grace)
    {
        running.Explain = error => error is OperationCanceledException ? SignalledBeforeStart() : null;
        var run = running.RunAsync(_ => ValueTask.FromResult(Supervise(running, words, signals, grace)), ran => new(ran.Outcome));
        var (ending, outcome) = run.AsTask().Await();
        if (outcome.Result != AuditResult.EmergencyStopped)
        {
            return ending;
        }

        Messages.Error(ErrorCodes.EmergencyStop, "an emergency stop ended the command; `sealbook status` says why");
        return new Ending(ExitCode.RunRefused, null);
    }

    private static (Ending Ending, AuditEvent Outcome) Supervise(
        Running running, string[] words, SignalRelay signals, TimeSpan grace)
    {
        ChildProcess child;
        try
        {
            child = signals.Start(ChildProcess.OwnLastArguments(words));
        }
        catch (Win32Exception error)
        {
            var (status, cause) = ReportUnstarted(words[0], error);
            var unstarted = new AuditEvent
            {
                Result = AuditResult.Error,
                ExitCode = status,
                Error = cause,
                Details = Unstarted.Details,
            };
            return (new Ending(status, null), unstarted);
        }

        Ending ending;
        var wasStopped = false;

        // Disposing this waits until the whole tree has gone.
        using (running.Stopped.Register(() => wasStopped = new ProcessTree(child).End(grace)))
        {
            ending = child.Wait();
        }

        return (ending, wasStopped ? Running.AsInterrupted(Outcome(ending)) : Outcome(ending));
    }

    private static AuditEvent SignalledBeforeStart() => new()
    {
        Result = AuditResult.Cancelled,
        Reason = "a signal came before the command started",
        Details = Unstarted.Details,
    };

    private static AuditEvent Outcome(Ending ending) => new()
    {
        ExitCode = ending.Status,
        Error = ending.Signal is { } signal ? $"ended by signal {signal}" : null,
        Result = ending switch
        {
            { Status: 0 } => AuditResult.Success,
            { Signal: null } => AuditResult.Failure,
            { WasAskedToStop: true } => AuditResult.Cancelled,
            _ => AuditResult.Error,
        },
    };
}
