using Sealbook.Guard;

namespace Sealbook.Agents.Mcp;

/// <summary>A line that may go on only once each of its operations may run.</summary>
/// <param name="Call">The request that the line is, or answers.</param>
/// <param name="Intents">Its operations.</param>
/// <param name="Release">Forwards it, given the operations in the same order. It runs under the lock.</param>
internal sealed record HeldLine(Exchange Call, List<AuditEvent> Intents, Action<List<Operation>> Release)
{
    public Level? LevelHint { get; init; }
}

/// <summary>Holds lines back while their intents are written and put to the guard, and then releases or refuses them.</summary>
internal sealed class Admission(StateLock state, McpJournal journal, Action<string> warn, Action<AwaitedConfirmation> waiting)
{
    private readonly HashSet<Exchange> _held = [];

    public bool IsIdle => _held.Count == 0;

    /// <summary>The next line is read once this one is decided, or as soon as it has to wait for a confirmation.</summary>
    public void Hold(HeldLine line)
    {
        line.Call.Hold = new CancellationTokenSource();
        var withdrawn = line.Call.Hold.Token;
        _held.Add(line.Call);
        var parked = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var options = new BeginOptions { LevelHint = line.LevelHint, Waiting = Park };
        state.Then(() => Task.WhenAny(AdmitAsync(line, options, withdrawn), parked.Task).Unwrap());

        void Park(AwaitedConfirmation awaited)
        {
            waiting(awaited);
            parked.TrySetResult();
        }
    }

    public void WithdrawAll(Peer caller)
    {
        foreach (var call in _held.Where(call => call.Caller == caller))
        {
            call.Withdraw();
        }
    }

    private static Outcome Unstarted(AuditException? refusal) => new(new AuditEvent
    {
        Result = refusal?.Code == ErrorCodes.EmergencyStop ? AuditResult.EmergencyStopped : AuditResult.Cancelled,
        Reason = refusal is null ? "it was withdrawn before it was forwarded" : $"it was not forwarded ({refusal.Code})",
        Details = Events.Unstarted.Details,
    });

    private async Task AdmitAsync(HeldLine line, BeginOptions options, CancellationToken withdrawn)
    {
        var begun = new List<Operation>();
        var refusal = await BeginAllAsync(line.Intents, begun, options, withdrawn).ConfigureAwait(false);
        await state.ChangeAsync(() => Decide(line, begun, refusal, withdrawn.IsCancellationRequested)).ConfigureAwait(false);
    }

    private async Task<AuditException?> BeginAllAsync(
        List<AuditEvent> intents, List<Operation> begun, BeginOptions options, CancellationToken withdrawn)
    {
        try
        {
            foreach (var intent in intents)
            {
                begun.Add(await journal.BeginAsync(intent, options, withdrawn).ConfigureAwait(false));
            }

            var stopped = begun.Find(operation => operation.Stopped.IsCancellationRequested);
            return stopped is null ? null : Refusal.Interrupted.ToException(stopped.Intent);
        }
        catch (OperationCanceledException) when (withdrawn.IsCancellationRequested)
        {
            return null;
        }
        catch (Exception error)
        {
            var refusal = error as AuditException ?? AuditException.WriteFailed(error.Message, error);
            warn($"{refusal.Message} ({refusal.Code})");
            return refusal;
        }
    }

    private void Decide(HeldLine line, List<Operation> begun, AuditException? refusal, bool isWithdrawn)
    {
        var call = line.Call;
        call.Hold = null;
        _held.Remove(call);
        if (refusal is null && !isWithdrawn)
        {
            line.Release(begun);
            return;
        }

        begun.ForEach(operation => state.Finish(operation, Unstarted(refusal)));
        call.Caller.Close(call);
        if (!isWithdrawn && call.ExpectsAnswer)
        {
            call.Caller.Output.Send(Lines.Refusal(call, CallReport.Refusal(refusal!), refusal!.Code));
        }
    }
}
