using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Port;
using Sealbook.Site;

namespace Sealbook;

/// <summary>An operation whose intent is recorded. Disposing it unfinished records the outcome <c>unknown</c>.</summary>
public sealed class Operation : IAsyncDisposable
{
    private readonly AuditWriter _log;
    private readonly long _started;
    private readonly long _stopsAfter;
    private GuardWatcher.Watch? _watch;
    private int _isFinished;

    internal Operation(AuditWriter log, Receipt intent)
    {
        _log = log;
        Intent = intent;
        _started = log.Time.GetTimestamp();
        _stopsAfter = intent.Seq >= 0 ? intent.Seq : log.Port.Watcher.Holds?.LastStop ?? 0;
    }

    /// <summary>The id that the intent and the outcome share.</summary>
    public string Id => Intent.Id;

    /// <summary>Where the intent is in the log.</summary>
    public Receipt Intent { get; }

    /// <summary>
    /// Cancelled when any process makes an emergency stop before the operation is finished. An action that ends because
    /// of it should be finished as <see cref="AuditResult.EmergencyStopped"/>.
    /// </summary>
    public CancellationToken Stopped
    {
        get
        {
            if (Volatile.Read(ref _watch) is null)
            {
                var watch = _log.Port.Watcher.WatchStop(_stopsAfter);
                if (Interlocked.CompareExchange(ref _watch, watch, null) is not null || IsFinished)
                {
                    watch.Dispose();
                }
            }

            return _watch!.Ended;
        }
    }

    internal bool IsFinished => Volatile.Read(ref _isFinished) != 0;

    /// <summary>Records the outcome. See <see cref="FinishAsync(AuditEvent)"/>.</summary>
    public Task<Receipt> FinishAsync(AuditResult result = AuditResult.Success) => FinishAsync(new AuditEvent { Result = result });

    /// <summary>
    /// Records the outcome, with members such as <see cref="AuditEvent.TxHash"/>. It cannot be cancelled, and does not
    /// throw when the log is unwritable: the outcome then waits in memory, and the receipt says so.
    /// </summary>
    /// <exception cref="AuditException">The operation is already finished, or the outcome is invalid.</exception>
    public Task<Receipt> FinishAsync(AuditEvent outcome)
    {
        ArgumentNullException.ThrowIfNull(outcome);
        var elapsed = Math.Round((decimal)_log.Time.GetElapsedTime(_started).TotalMilliseconds);
        var timed = outcome.DurationMs is null ? outcome.With(Member.DurationMs, elapsed) : outcome;
        var write = _log.Port.PrepareFinish(Id, timed, isOwn: true);
        if (Interlocked.Exchange(ref _isFinished, 1) != 0)
        {
            throw new AuditException(ErrorCodes.OperationNotOpen, $"operation {Id} already has its outcome");
        }

        Volatile.Read(ref _watch)?.Dispose();
        return Telemetry.InSpanAsync("sealbook.finish", write);
    }

    /// <summary>Finishes an operation whose action was never started, which gives its reservation back.</summary>
    internal Task<Receipt> FinishUnstartedAsync(AuditResult result, string reason) =>
        FinishAsync(new AuditEvent { Result = result, Reason = reason, Details = Unstarted.Details });

    /// <summary>Closes an operation that was stopped or cancelled before its action started, and says what to throw.</summary>
    internal async Task<Exception> AbortAsync(CancellationToken cancellation)
    {
        if (Stopped.IsCancellationRequested)
        {
            var stop = Refusal.Interrupted;
            return stop.ToException(await FinishUnstartedAsync(stop.Result, stop.Reason).ConfigureAwait(false));
        }

        await FinishUnstartedAsync(AuditResult.Cancelled, "it was cancelled before it started").ConfigureAwait(false);
        return new OperationCanceledException(cancellation);
    }

    /// <summary>Records <c>unknown</c> unless the operation is finished.</summary>
    public async ValueTask DisposeAsync()
    {
        if (!IsFinished)
        {
            await FinishAsync(AuditResult.Unknown).ConfigureAwait(false);
        }
    }
}
