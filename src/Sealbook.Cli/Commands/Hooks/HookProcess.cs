using System.CommandLine;
using System.Diagnostics;
using Sealbook.Agents.Hooks;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Json;

namespace Sealbook.Cli.Commands;

/// <summary>
/// One run of a hook. It answers once and exits with 0, whatever goes wrong, since most hosts let the tool run after
/// another end. Until it knows that the event is not a tool's start, a failure is a denial.
/// </summary>
internal sealed class HookProcess(string[] args, List<string> operands)
{
    // The status that most hosts take for a denial: for when there is no host to address, or no stdout.
    private const int Blocks = 2;

    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly JsonBuffer _received = new(2048);
    private readonly Lock _answering = new();

    // A mistyped flag may have swallowed an operand, and the denial must still be in the right words.
    private readonly HookHost? _named =
        KnownHosts.Find(operands.ElementAtOrDefault(1)) ?? args.Select(KnownHosts.Find).OfType<HookHost>().FirstOrDefault();

    private readonly string? _eventArgument = operands.ElementAtOrDefault(2);
    private TimeSpan _deadline = HookOptions.DefaultDeadline;
    private HookPayload? _payload;
    private AuditWriter? _log;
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
        var isCall = operands is [HookCommand.Name, ..] and not [_, "install" or "uninstall", ..];
        return isCall && !StandardStream.In.IsTerminal ? new HookProcess(args, operands) : null;

        static bool TakesValue(string arg) => arg is ['-', '-', _, ..] and not "--dry-run" && !arg.Contains('=');
    }

    public int Run()
    {
        AppDomain.CurrentDomain.UnhandledException += (_, crash) => Abort((Exception)crash.ExceptionObject);
        var status = ExitCode.Done;
        try
        {
            var (parsed, named) = ReadArguments();
            status = Serve(parsed, named);
        }
        catch (Exception error)
        {
            status = Fail(error);
        }

        // Closing sends the notifications that this event set off.
        _log?.Dispose();
        return status;
    }

    /// <summary>Returns the exit status.</summary>
    private int Serve(ParseResult parsed, HookHost named)
    {
        try
        {
            Record(parsed, named);
            return ExitCode.Done;
        }
        catch (AuditException error) when (RefusedInput.IsCause(error))
        {
            // The answer comes first, so that a log that hangs cannot hold it up.
            var status = Fail(error);
            RecordRefusal(parsed, new RefusedInput(named, error, _received.Length, IsDenied: MayBeToolStart()));
            return status;
        }
    }

    private void RecordRefusal(ParseResult parsed, RefusedInput refused)
    {
        try
        {
            _log ??= Open(parsed, hasToolRun: false);
            refused.RecordAsync(_log, HookOptions.Given(parsed), _payload?.Session).Await();
        }
        catch (AuditException error)
        {
            Messages.Error(error.Code, $"that was not recorded: {error.Message}");
        }
    }

    private void Record(ParseResult parsed, HookHost named)
    {
        var payload = ReadInput();
        var stage = HookStages.Of(payload, _eventArgument);

        // A confirmation lapses before the deadline, so that there is time to record that it did.
        var lapse = DateTimeOffset.UtcNow + (_deadline * 0.9) - Elapsed;
        var call = new HookCall(payload, named, HookOptions.Given(parsed));
        using var wait = new SignalledWait();
        try
        {
            var terms = new HookWait(lapse, wait.Start, wait.Withdrawn);
            call.RecordAsync(stage, () => _log ??= Open(parsed, stage.IsToolEnd()), terms).Await();
        }
        catch (OperationCanceledException) when (wait.Withdrawn.IsCancellationRequested)
        {
            throw new AuditException(ErrorCodes.ApprovalWithdrawn, "a signal ended the wait for its confirmation");
        }

        Answer(stage == HookStage.BeforeTool ? named.NoObjection(payload.EventName ?? _eventArgument) : default);
    }

    private (ParseResult Parsed, HookHost Named) ReadArguments()
    {
        try
        {
            var parsed = Program.Start(args);
            _ = Input.Operand(parsed, HookCommand.Event);
            var named = KnownHosts.Require(Input.Operand(parsed, HookCommand.Host));
            if (parsed.Errors.Count > 0)
            {
                throw Failure.Usage(parsed);
            }

            _deadline = HookOptions.Deadline(parsed);
            return (parsed, named);
        }
        catch (AuditException)
        {
            try
            {
                // The payload says whether there is a call to deny, and in whose words.
                ReadInput();
            }
            catch (AuditException)
            {
                // The arguments are the first thing to correct.
            }

            throw;
        }
    }

    /// <summary>This is the first step that can hang, so the deadline is watched from here on.</summary>
    private HookPayload ReadInput()
    {
        new Thread(Watch) { IsBackground = true }.Start();
        return _payload = HookPayload.Read(StandardStream.In, _received);
    }

    private AuditWriter Open(ParseResult parsed, bool hasToolRun) => parsed.OpenWriter(new WriterPurpose
    {
        ServerTimeout = TimeSpan.FromSeconds(Math.Min(10, _deadline.TotalSeconds / 2)),
        LockTimeout = _deadline / 3,
        WritesAtOnce = hasToolRun,
    });

    private void Watch()
    {
        Thread.Sleep(Math.Max(0, (int)(_deadline - Elapsed).TotalMilliseconds));
        var what = _payload is null ? "its input did not end" : "the log did not answer";
        Abort(new AuditException(ErrorCodes.WriteFailed, $"{what} within the hook's deadline of {_deadline.TotalSeconds} s"));
    }

    private void Abort(Exception error) => Environment.Exit(Fail(error));

    /// <summary>Returns the exit status.</summary>
    private int Fail(Exception error)
    {
        var (code, message) = Failure.Describe(error);
        var status = MayBeToolStart() ? Deny(error as AuditException ?? new AuditException(code, message)) : ExitCode.Done;
        Messages.Error(code, message);
        return status;
    }

    private int Deny(AuditException cause)
    {
        try
        {
            var sender = _payload is null ? null : KnownHosts.Sender(_named, _payload);
            Answer(KnownHosts.Denial(_named, sender, CallReport.Refusal(cause)).Span);
            return KnownHosts.Find(operands.ElementAtOrDefault(1)) is null ? Blocks : ExitCode.Done;
        }
        catch (IOException)
        {
            return Blocks;
        }
    }

    private bool MayBeToolStart()
    {
        var byArgument = HookStages.Named(_eventArgument);
        if (byArgument == HookStage.BeforeTool)
        {
            return true;
        }

        var stage = _payload is null
            ? HookStages.Named(HookPayload.EventNameIn(_received.Span)) ?? byArgument
            : HookStages.Named(_payload.EventName) ?? byArgument ?? HookStages.Inferred(_payload);
        return stage is null or HookStage.BeforeTool;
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
