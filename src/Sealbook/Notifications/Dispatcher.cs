using Sealbook.Format;
using Sealbook.Platform;
using Sealbook.Trust;

namespace Sealbook.Notifications;

/// <summary>Has a log's notifications delivered in the background, here or by another process, each target on its own.</summary>
internal sealed class Dispatcher : IDisposable
{
    // For retries that another process began and did not live to finish.
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

    // What is not delivered by then stays queued for the next process.
    private static readonly TimeSpan ClosingPatience = TimeSpan.FromSeconds(3);

    private readonly LogSite _site;
    private readonly Action<string> _warn;
    private readonly List<Outbox> _outboxes;
    private readonly List<Courier> _couriers;
    private readonly List<Lane> _lanes;
    private readonly CancellationTokenSource _stop = new();
    private volatile RecordLink? _last;
    private Task _direct = Task.CompletedTask;

    public Dispatcher(LogSite site, KnownLog known, Func<Task> catchUp, Action<string> warn)
    {
        _site = site;
        _warn = warn;
        _outboxes = Outbox.AllOf(site, known);
        _couriers = _outboxes.ConvertAll(outbox => new Courier(site, known, outbox, () => LatestAsync(catchUp)));
        _lanes = site.Options.StartDelivery is { } startElsewhere
            ? [new Lane(this, () => HandOver(startElsewhere))]
            : _couriers.ConvertAll(courier => new Lane(this, () => courier.DeliverAsync(Urgency.Routine, _stop.Token)));
    }

    private RecordLink Last => _last ?? RecordLink.None;

    /// <summary>Marks where new targets start, before this process's first commit can add anything for them.</summary>
    public void Prepare(RecordLink last)
    {
        if (_last is not null)
        {
            return;
        }

        try
        {
            _outboxes.ForEach(outbox => outbox.Prepare(last));
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            _warn($"notifications cannot be queued: {error.Message}");
        }
    }

    /// <summary>Takes in durable state, on the thread that commits.</summary>
    public void Observe(RecordLink last)
    {
        if (_last?.Seq != last.Seq)
        {
            _last = last;
            _lanes.ForEach(lane => lane.Wake());
        }
    }

    /// <summary>Sends what is in no record. If the state folder is on the disk that failed, it gets one attempt.</summary>
    public void Send(Notification notification) =>
        _direct = _direct.ContinueWith(_ => SendAsync(notification), TaskScheduler.Default).Unwrap();

    public async Task CloseAsync()
    {
        var finished = FinishAsync();
        await finished.WaitAsync(ClosingPatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _stop.CancelAsync().ConfigureAwait(false);
        await finished.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose() => _stop.Dispose();

    // A log that is closed or out of reach has nothing newer to tell.
    private async Task<RecordLink> LatestAsync(Func<Task> catchUp)
    {
        await catchUp().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return Last;
    }

    private async Task FinishAsync()
    {
        await _direct.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(_lanes.Select(lane => lane.CloseAsync())).ConfigureAwait(false);
    }

    private async Task SendAsync(Notification notification)
    {
        var attempts = new List<Task<SendFailure?>>();
        foreach (var (outbox, courier) in _outboxes.Zip(_couriers))
        {
            try
            {
                outbox.Prepare(Last);
                outbox.Add(notification, Last.Seq);
            }
            catch (Exception error) when (Disk.IsFailure(error))
            {
                if (outbox.Target.Wants(notification.Type))
                {
                    attempts.Add(courier.SendAsync(notification, _stop.Token));
                }
            }
        }

        _lanes.ForEach(lane => lane.Wake());
        foreach (var failure in (await Task.WhenAll(attempts).ConfigureAwait(false)).OfType<SendFailure>())
        {
            _warn($"the degraded spell could not be notified: {failure.Reason}");
        }
    }

    private Task<DateTimeOffset?> HandOver(Action startElsewhere)
    {
        if (_outboxes.Exists(outbox => outbox.IsDue(Last, _site.Now) && IsIdle(outbox)))
        {
            startElsewhere();
        }

        return Task.FromResult<DateTimeOffset?>(null);

        static bool IsIdle(Outbox outbox)
        {
            using var held = outbox.TryLock(TimeSpan.Zero);
            return held is not null;
        }
    }

    /// <summary>Runs one job at a time: when woken, and when the job says that it is due again.</summary>
    private sealed class Lane(Dispatcher owner, Func<Task<DateTimeOffset?>> job)
    {
        private readonly Lock _gate = new();
        private Task _running = Task.CompletedTask;
        private ITimer? _timer;
        private bool _isQueued;
        private bool _isClosed;

        public void Wake()
        {
            lock (_gate)
            {
                if (!_isQueued && !_isClosed)
                {
                    _isQueued = true;
                    _running = _running.ContinueWith(_ => RunAsync(), TaskScheduler.Default).Unwrap();
                }
            }
        }

        public Task CloseAsync()
        {
            lock (_gate)
            {
                _isClosed = true;
                _timer?.Dispose();
                return _running;
            }
        }

        private async Task RunAsync()
        {
            lock (_gate)
            {
                _isQueued = false;
            }

            var left = await AttemptAsync().ConfigureAwait(false) - owner._site.Now;
            var wait = left < Interval ? left.Value : Interval;
            lock (_gate)
            {
                _timer?.Dispose();
                _timer = _isClosed ? null : owner._site.Time.CreateTimer(_ => Wake(), null, Rounded(wait), Interval);
            }
        }

        // A timer that fired a moment early would find nothing due.
        private static TimeSpan Rounded(TimeSpan wait) =>
            (wait < TimeSpan.Zero ? TimeSpan.Zero : wait) + TimeSpan.FromMilliseconds(20);

        private async Task<DateTimeOffset?> AttemptAsync()
        {
            try
            {
                return await job().ConfigureAwait(false);
            }
            catch (OperationCanceledException) when (owner._stop.IsCancellationRequested)
            {
                return null;
            }
            catch (Exception error)
            {
                owner._warn($"notifications were not delivered: {error.Message}");
                return null;
            }
        }
    }
}
