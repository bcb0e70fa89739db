using Sealbook.Guard.State;

namespace Sealbook.Port;

/// <summary>
/// Tells this process's waiters of answers and stops. It sees every commit of its own log at once, and looks for other
/// processes' on one timer, which runs only while someone waits.
/// </summary>
/// <param name="poll">Catches up with the log, which ends in <see cref="Observe"/>.</param>
/// <param name="warn">Told when the log cannot be read, once for each spell.</param>
internal sealed class GuardWatcher(Func<Task> poll, Action<string> warn)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    private readonly Lock _gate = new();
    private readonly HashSet<Watch> _watches = [];
    private (long Stop, long Answer) _seen;
    private bool _isPolling;
    private bool _isClosed;

    /// <summary>As they were last seen, which may be long ago in a log that cannot be written.</summary>
    public Holds? Holds { get; private set; }

    /// <summary>Keeps the timer running.</summary>
    public Watch WatchLog() => Add(new Watch(this));

    /// <summary>Ends when the operation no longer waits. Ask for it before checking that it still does.</summary>
    public Watch WatchRequest(string id) => Add(new Watch(this) { Request = id });

    /// <summary>Ends when there is a stop after that record.</summary>
    public Watch WatchStop(long after) => Add(new Watch(this) { StopAfter = after });

    /// <summary>Takes in durable state, on the thread that commits.</summary>
    public void Observe(GuardState state)
    {
        Holds = state.Holds;
        if (_seen == (state.Holds.LastStop, state.Approvals.LastChange))
        {
            return;
        }

        lock (_gate)
        {
            _seen = (state.Holds.LastStop, state.Approvals.LastChange);
            foreach (var watch in _watches)
            {
                watch.EndIf(
                    _seen.Stop > watch.StopAfter || (watch.Request is { } id && !state.Approvals.Waiting.Contains(id)));
            }
        }
    }

    /// <summary>Takes in a server's word on its last stop.</summary>
    public void ObserveStop(long seq)
    {
        lock (_gate)
        {
            _seen.Stop = seq;
            foreach (var watch in _watches)
            {
                watch.EndIf(seq > watch.StopAfter);
            }
        }
    }

    /// <summary>Ends every watch for a stop. False if none was left to end.</summary>
    public bool StopAll()
    {
        lock (_gate)
        {
            var running = _watches.Where(watch => watch.StopAfter < long.MaxValue).ToList();
            _watches.ExceptWith(running);
            running.ForEach(watch => watch.EndIf(true));
            return running.Count > 0;
        }
    }

    /// <summary>Wakes those who wait for an answer, to find the log closed.</summary>
    public void Close()
    {
        lock (_gate)
        {
            _isClosed = true;
            foreach (var watch in _watches)
            {
                watch.EndIf(watch.Request is not null);
            }
        }
    }

    private Watch Add(Watch watch)
    {
        lock (_gate)
        {
            _watches.Add(watch);
            watch.EndIf(_seen.Stop > watch.StopAfter || (_isClosed && watch.Request is not null));
            if (!_isPolling)
            {
                _isPolling = true;
                _ = PollAsync();
            }
        }

        return watch;
    }

    // The interval is real time whatever the log's clock is: it paces reads, and decides nothing.
    private async Task PollAsync()
    {
        var isFailing = false;
        while (await IsStillWantedAsync().ConfigureAwait(false))
        {
            try
            {
                await poll().ConfigureAwait(false);
                isFailing = false;
            }
            catch (Exception error)
            {
                // Whatever went wrong, the watch goes on: nothing else would bring a stop to what runs.
                if (!isFailing && !_isClosed)
                {
                    warn($"an answer or an emergency stop may go unnoticed while the log is out of reach: {error.Message}");
                }

                isFailing = true;
            }
        }
    }

    private async Task<bool> IsStillWantedAsync()
    {
        await Task.Delay(Interval).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        lock (_gate)
        {
            _isPolling = _watches.Count > 0 && !_isClosed;
            return _isPolling;
        }
    }

    /// <summary>One waiter. Disposing it stops the watching, and leaves its token as it is.</summary>
    internal sealed class Watch(GuardWatcher watcher) : IDisposable
    {
        private readonly CancellationTokenSource _ended = new();

        public string? Request { get; init; }

        public long StopAfter { get; init; } = long.MaxValue;

        public CancellationToken Ended => _ended.Token;

        // The callbacks are a host's code, which must not run on the thread that commits.
        public void EndIf(bool hasEnded)
        {
            if (hasEnded)
            {
                _ = _ended.CancelAsync();
            }
        }

        public void Dispose()
        {
            lock (watcher._gate)
            {
                watcher._watches.Remove(this);
            }
        }
    }
}
