using Sealbook.Json;
using Sealbook.Writing;

namespace Sealbook.Remote;

/// <summary>An outcome on its way to a server.</summary>
/// <param name="Id">Its operation.</param>
/// <param name="Request">The request, whose idempotency key stays the same however late it is sent.</param>
/// <param name="IsOwn">Whether this process ran the action, so that its caller must get the result and no error.</param>
internal sealed record UnsentOutcome(string Id, ServerRequest Request, bool IsOwn)
{
    /// <summary>The line that stands in for the record. <c>finish</c> accepts its JSON.</summary>
    public string Notice =>
        $"{Backlog.Marker} {new JsonBuffer().StartObject().Add("id", Id).Value(Request.Body.AsSpan()[1..^1]).EndObject()}";
}

/// <summary>A client's degraded mode: outcomes that the server has not taken. They are sent before any new write.</summary>
internal sealed class UnsentOutcomes(RemoteLog log, TimeSpan retryInterval, Action<DegradedEventArgs> notify)
{
    private readonly Lock _gate = new();
    private readonly Queue<UnsentOutcome> _waiting = [];
    private Task _flushing = Task.CompletedTask;
    private ITimer? _retries;
    private int _written;
    private int _dropped;

    public int Count
    {
        get
        {
            lock (_gate)
            {
                return _waiting.Count;
            }
        }
    }

    /// <summary>Sends an outcome. If the server cannot take it now, it is printed and waits.</summary>
    /// <exception cref="AuditException">The server refused an outcome that is not this process's own.</exception>
    public async Task<Receipt> SendAsync(UnsentOutcome outcome)
    {
        try
        {
            await FlushAsync().ConfigureAwait(false);
            return await AskAsync(outcome).ConfigureAwait(false);
        }
        catch (AuditException error) when (MayPass(error))
        {
            return new Receipt(-1, outcome.Id, Hold(outcome, error) ? RecordStatus.Buffered : RecordStatus.Dropped);
        }
        catch (AuditException error) when (outcome.IsOwn)
        {
            log.Report(outcome.Notice);
            ReportRefusal(outcome, error);
            return new Receipt(-1, outcome.Id, RecordStatus.Dropped);
        }
    }

    /// <summary>Returns once nothing waits. Callers share one attempt.</summary>
    /// <exception cref="AuditException">The server still cannot take them.</exception>
    public Task FlushAsync()
    {
        lock (_gate)
        {
            return _flushing = _waiting.Count > 0 && _flushing.IsCompleted ? Task.Run(DrainAsync) : _flushing;
        }
    }

    public Task CloseAsync()
    {
        _retries?.Dispose();
        return RetryAsync();
    }

    private static bool MayPass(AuditException error) => error.Code is ErrorCodes.WriteFailed or ErrorCodes.RateLimited;

    private Task<Receipt> AskAsync(UnsentOutcome outcome) =>
        log.Link.AskAsync(outcome.Request, Receipt.Read, CancellationToken.None);

    // A failure needs no report of its own: the outcomes go on waiting, and were printed as they began to.
    private async Task RetryAsync() => await FlushAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private bool Hold(UnsentOutcome outcome, AuditException cause)
    {
        bool isFirst, fits;
        DegradedEventArgs status;
        lock (_gate)
        {
            (isFirst, fits) = (_waiting.Count == 0, _waiting.Count < Backlog.Capacity);
            _dropped += fits ? 0 : 1;
            if (fits)
            {
                _waiting.Enqueue(outcome);
            }

            _retries ??= log.IsClosing ? null : log.Time.CreateTimer(_ => _ = RetryAsync(), null, retryInterval, retryInterval);
            status = new DegradedEventArgs(true, _waiting.Count, _dropped, cause);
        }

        log.Report(outcome.Notice);
        if (isFirst || !fits)
        {
            log.Report(Backlog.Explain(cause, fits));
            notify(status);
        }

        return fits;
    }

    private async Task DrainAsync()
    {
        DegradedEventArgs? recovery = null;
        while (recovery is null)
        {
            UnsentOutcome outcome;
            lock (_gate)
            {
                outcome = _waiting.Peek();
            }

            recovery = LetGo(await TryResendAsync(outcome).ConfigureAwait(false));
        }

        log.Report(Backlog.Explain(recovery));
        notify(recovery);
    }

    private async Task<bool> TryResendAsync(UnsentOutcome outcome)
    {
        try
        {
            await AskAsync(outcome).ConfigureAwait(false);
            return true;
        }
        catch (AuditException error) when (!MayPass(error))
        {
            ReportRefusal(outcome, error);
            return false;
        }
    }

    /// <summary>Takes the oldest outcome off. If that was the last, it returns how the spell ended.</summary>
    private DegradedEventArgs? LetGo(bool wasWritten)
    {
        lock (_gate)
        {
            _waiting.Dequeue();
            (_written, _dropped) = wasWritten ? (_written + 1, _dropped) : (_written, _dropped + 1);
            if (_waiting.Count > 0)
            {
                return null;
            }

            _retries?.Dispose();
            var recovery = new DegradedEventArgs(false, _written, _dropped, null);
            (_retries, _written, _dropped, _flushing) = (null, 0, 0, Task.CompletedTask);
            return recovery;
        }
    }

    private void ReportRefusal(UnsentOutcome outcome, AuditException error) =>
        log.Report($"sealbook: {error.Code}: {error.Message}. The outcome of {outcome.Id}, printed above, is not in the log");
}
