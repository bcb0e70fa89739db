using Sealbook.Guard;

namespace Sealbook.Agents.Mcp;

// Keeping a line back until the operations in it may run.
internal sealed partial class McpProxy
{
    private readonly List<(Peer Caller, CancellationTokenSource Hold)> _holds = [];

    private void WithdrawHeld(Peer peer) =>
        _holds.FindAll(held => held.Caller == peer).ForEach(held => _ = held.Hold.CancelAsync());

    /// <summary>
    /// Returns the sequel that begins the operations and then, under the lock, releases the line or refuses it. It
    /// completes early when one of them has to wait for a confirmation, so that the next line can be read.
    /// </summary>
    private Sequel HoldBack(
        Exchange call,
        List<AuditEvent> intents,
        Level? hint,
        Action<AuditException> refuse,
        Action<List<Operation>> release)
    {
        var hold = call.Hold = new CancellationTokenSource();
        var withdrawn = hold.Token;
        _holds.Add((call.Caller, hold));
        var parked = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var options = new BeginOptions { LevelHint = hint, Waiting = Park };
        return () => Task.WhenAny(DecideAsync(), parked.Task).Unwrap();

        void Park(AwaitedConfirmation awaited)
        {
            waiting(awaited);
            parked.TrySetResult();
        }

        async Task DecideAsync()
        {
            var begun = new List<Operation>();
            var refusal = await BeginAllAsync(intents, begun, options, withdrawn).ConfigureAwait(false);
            await ChangeAsync(() => Decide(begun, refusal)).ConfigureAwait(false);
        }

        Sequel? Decide(List<Operation> begun, AuditException? refusal)
        {
            call.Hold = null;
            _holds.Remove((call.Caller, hold));
            if (refusal is null && !withdrawn.IsCancellationRequested)
            {
                release(begun);
                return null;
            }

            begun.ForEach(operation => _due.Add((operation, Unstarted(refusal))));
            if (withdrawn.IsCancellationRequested)
            {
                call.Caller.Close(call);
            }
            else
            {
                refuse(refusal!);
            }

            return null;
        }
    }

    private static Outcome Unstarted(AuditException? refusal) => new(new AuditEvent
    {
        Result = refusal?.Code == ErrorCodes.EmergencyStop ? AuditResult.EmergencyStopped : AuditResult.Cancelled,
        Reason = refusal is null ? "it was withdrawn before it was forwarded" : $"it was not forwarded ({refusal.Code})",
        Details = Evidence.Unstarted,
    });

    private async Task<AuditException?> BeginAllAsync(
        List<AuditEvent> intents,
        List<Operation> begun,
        BeginOptions options,
        CancellationToken withdrawn)
    {
        try
        {
            foreach (var intent in intents)
            {
                begun.Add(await journal.BeginAsync(intent, options, withdrawn).ConfigureAwait(false));
            }

            return begun.Find(operation => operation.Stopped.IsCancellationRequested) is { } stopped
                ? Refusal.Interrupted.ToException(stopped.Intent)
                : null;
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
}
