using System.CommandLine;
using System.Diagnostics;
using Sealbook.Agents.Hooks;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Cli.Commands;

/// <summary>
/// One run of a hook. It answers once and exits with 0, whatever goes wrong: most hosts let the tool run after any
/// other end. Until it knows that the event is not a tool's start, a failure is a denial.
/// </summary>
internal sealed class HookProcess(string[] args, List<string> operands)
{
    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly JsonBuffer _received = new(2048);
    private readonly Lock _answering = new();

    // A mistyped flag may have swallowed an operand, and the denial must still be in the right words.
    private readonly HookHost? _named =
        HookHost.Find(operands.ElementAtOrDefault(1)) ?? args.Select(HookHost.Find).FirstOrDefault(host => host is not null);

    private readonly string? _eventArgument = operands.ElementAtOrDefault(2);
    private HookPayload? _payload;
    private AuditLog? _log;
    private bool _hasAnswered;

    private TimeSpan Elapsed => Stopwatch.GetElapsedTime(_started);

    /// <summary>Null unless these arguments are a host's call.</summary>
    public static HookProcess? For(string[] args)
    {
        if (Array.IndexOf(args, HookCommand.Name) < 0 || args.Any(arg => arg is "--help" or "-h" or "-?"))
        {
            return null;
        }

        var operands = args.Where((arg, i) => !arg.StartsWith('-') && (i == 0 || !TakesValue(args[i - 1]))).ToList();
        return operands is [HookCommand.Name, ..] and not [_, "install" or "uninstall", ..] && !StandardStream.In.IsTerminal
            ? new HookProcess(args, operands)
            : null;

        static bool TakesValue(string arg) => arg is ['-', '-', _, ..] and not "--dry-run" && !arg.Contains('=');
    }

    public int Run()
    {
        AppDomain.CurrentDomain.UnhandledException += (_, crash) => Abort((Exception)crash.ExceptionObject);
        try
        {
            Record();
        }
        catch (Exception error)
        {
            Fail(error);
        }

        // Closing sends the notifications that this event set off.
        _log?.Dispose();
        return ExitCode.Done;
    }

    private void Record()
    {
        var parsed = Program.Start(args);
        var deadline = HookOptions.DefaultDeadline;
        try
        {
            deadline = parsed.Errors.Count > 0 ? throw Failure.Usage(parsed) : HookOptions.Deadline(parsed);
        }
        finally
        {
            // Bad flags too are answered by what the payload says.
            new Thread(() => Watch(deadline)) { IsBackground = true }.Start();
            _payload = HookPayload.Read(StandardStream.In, _received);
        }

        var named = HookHost.Require(Input.Operand(parsed, HookCommand.Host));
        var argument = Input.Operand(parsed, HookCommand.Event);
        var (stage, eventName) = (HookStages.Of(_payload, argument), _payload.EventName ?? argument);
        var call = new HookCall(_payload, HookHost.Sender(named, _payload), $"{named.Name} {eventName}", HookOptions.Given(parsed));

        // A confirmation lapses before the deadline, so that there is time to record that it did.
        var patience = (deadline * 0.9) - Elapsed;
        call.RecordAsync(stage, () => Open(parsed, stage, deadline), patience).Await();
        Answer(stage == HookStage.BeforeTool ? named.NoObjection(eventName) : default);
    }

    private HookLog Open(ParseResult parsed, HookStage stage, TimeSpan deadline)
    {
        if (_log is null)
        {
            var site = parsed.SiteForWriting();
            site.Options.LockTimeout = deadline / 3;

            // A tool that has run must have its outcome printed, which a failure to open would come before.
            var hasRun = stage is HookStage.AfterTool or HookStage.ToolFailed or HookStage.ToolDenied;
            _log = AuditLog.Open(site, create: true, checkWritable: !hasRun);
        }

        return new HookLog(_log);
    }

    private void Watch(TimeSpan deadline)
    {
        Thread.Sleep(deadline > Elapsed ? deadline - Elapsed : TimeSpan.Zero);
        var what = _payload is null ? "its input did not end" : "the log did not answer";
        Abort(new AuditException(ErrorCodes.WriteFailed, $"{what} within the hook's deadline of {deadline.TotalSeconds} s"));
    }

    private void Abort(Exception error)
    {
        Fail(error);
        Environment.Exit(ExitCode.Done);
    }

    private void Fail(Exception error)
    {
        var (code, message) = Failure.Describe(error);
        var why = $"Sealbook blocked this call. {code}: {new SecretFilter(new RedactionSettings()).Redact(message)}";
        var eventName = _payload is null ? HookPayload.EventNameIn(_received.Span) : _payload.EventName;
        var stage = HookStages.Named(eventName) ?? HookStages.Named(_eventArgument)
            ?? (_payload is null ? null : HookStages.Inferred(_payload));
        var sender = _payload is null ? null : HookHost.Sender(_named, _payload);
        Answer(stage is null or HookStage.BeforeTool ? HookHost.Denial(_named, sender, why).Span : default);
        Messages.Error(code, message);
    }

    private void Answer(ReadOnlySpan<byte> json)
    {
        lock (_answering)
        {
            if (!_hasAnswered && !json.IsEmpty)
            {
                Output.Json(json);
                Output.Finish();
            }

            _hasAnswered = true;
        }
    }
}
