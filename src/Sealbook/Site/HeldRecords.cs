namespace Sealbook.Site;

/// <summary>
/// Degraded mode: records of actions that have already run, and that the log could not take. Each is printed and waits
/// here, oldest first, and a timer asks for another attempt until none is left.
/// </summary>
/// <param name="output">Where they are printed.</param>
/// <param name="time">The timer's clock.</param>
/// <param name="retry">Tries to write them.</param>
/// <param name="notify">Told when a spell begins and ends, and of each record that finds no room.</param>
internal sealed class HeldRecords<T>(OperatorOutput output, TimeProvider time, Func<Task> retry, Action<DegradedEventArgs> notify)
{
    public const int Capacity = 1000;

    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(10);

    private readonly Lock _gate = new();
    private readonly List<T> _waiting = [];

    // Operations that run with their intent in here. Each has a place kept for its outcome.
    private readonly HashSet<string> _promised = [];
    private ITimer? _retries;
    private DateTimeOffset _since;
    private int _written;
    private int _dropped;
    private int _droppedUntold;
    private bool _isClosed;
    private volatile bool _isDegraded;

    public bool IsDegraded => _isDegraded;

    /// <summary>Prints an outcome and holds it. Without room it is only printed and counted.</summary>
    public RecordStatus HoldOutcome(string id, T outcome, string flatJson, AuditException cause)
    {
        bool isFirst, fits;
        DegradedEventArgs status;
        lock (_gate)
        {
            isFirst = !_isDegraded;
            if (isFirst)
            {
                BeginSpell();
            }

            fits = _promised.Remove(id) || HasRoomFor(1);
            if (fits)
            {
                _waiting.Add(outcome);
            }
            else
            {
                _dropped++;
                _droppedUntold++;
            }

            status = new DegradedEventArgs(true, _waiting.Count, _dropped, cause);
        }

        Print(flatJson);
        if (!fits)
        {
            output.Report(
                $"sealbook: {cause.Code}: {Capacity:N0} records already wait in memory, so the outcome above was dropped");
        }
        else if (isFirst)
        {
            output.Report($"sealbook: {cause.Code}: {cause.Message}. The outcome above is not in the log yet");
        }

        if (isFirst || !fits)
        {
            notify(status);
        }

        return fits ? RecordStatus.Buffered : RecordStatus.Dropped;
    }

    /// <summary>Holds an intent, if the log is degraded and there is room for its outcome too.</summary>
    public bool TryHoldIntent(string id, T intent, string flatJson)
    {
        lock (_gate)
        {
            if (_waiting.Count == 0 || !HasRoomFor(2))
            {
                return false;
            }

            _waiting.Add(intent);
            _promised.Add(id);
        }

        Print(flatJson);
        return true;
    }

    /// <summary>What waits now, or null outside a spell. It goes on waiting until <see cref="LetGo"/>.</summary>
    public Batch? Peek(int most = Capacity)
    {
        if (!_isDegraded)
        {
            return null;
        }

        lock (_gate)
        {
            return _isDegraded ? new Batch([.. _waiting.Take(most)], _droppedUntold, _since) : null;
        }
    }

    /// <summary>Takes a batch off, now that it is durable or, if <paramref name="isLost"/>, has been refused for good.</summary>
    public void LetGo(Batch batch, bool isLost = false)
    {
        DegradedEventArgs recovery;
        lock (_gate)
        {
            _waiting.RemoveRange(0, batch.Records.Count);
            _droppedUntold -= batch.Dropped;
            if (isLost)
            {
                _dropped += batch.Records.Count;
            }
            else
            {
                _written += batch.Records.Count;
            }

            if (_waiting.Count + _droppedUntold > 0)
            {
                return;
            }

            recovery = new DegradedEventArgs(false, _written, _dropped, null);
            EndSpell();
        }

        output.ReportRecovery(
            $"recording works again: {recovery.Buffered:N0} waiting records were written, {recovery.Dropped:N0} were dropped");
        notify(recovery);
    }

    /// <summary>Stops the timer, and makes a last attempt.</summary>
    public Task CloseAsync()
    {
        lock (_gate)
        {
            _isClosed = true;
            _retries?.Dispose();
        }

        return RetryAsync();
    }

    /// <summary>For a log that is closed: says what it never took.</summary>
    public void ReportUnwritten()
    {
        if (Peek()?.Records.Count is > 0 and var count)
        {
            output.Report(
                $"sealbook: {ErrorCodes.WriteFailed}: closing with {count:N0} unwritten, printed above; their operations "
                + "stay pending until each outcome is given to `sealbook finish`");
        }
    }

    private bool HasRoomFor(int records) => _waiting.Count + _promised.Count + records <= Capacity;

    private void Print(string flatJson)
    {
        Telemetry.Unwritten.Add(1);
        output.ReportUnwritten(flatJson);
    }

    private void BeginSpell()
    {
        _isDegraded = true;
        _since = time.GetUtcNow();
        _retries = _isClosed ? null : time.CreateTimer(_ => _ = RetryAsync(), null, RetryInterval, RetryInterval);
    }

    private void EndSpell()
    {
        _isDegraded = false;
        _written = _dropped = 0;
        _promised.Clear();
        _retries?.Dispose();
    }

    // A failure needs no report of its own: the records go on waiting, and were printed as they began to.
    private async Task RetryAsync()
    {
        if (_isDegraded)
        {
            await retry().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Records that wait, how many were dropped since the last batch, and when the spell began.</summary>
    internal sealed record Batch(IReadOnlyList<T> Records, int Dropped, DateTimeOffset Since);
}
