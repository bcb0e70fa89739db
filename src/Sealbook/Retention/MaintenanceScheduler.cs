using Sealbook.Writing;

namespace Sealbook.Retention;

/// <summary>Starts maintenance in the background: when the log is opened, after a rotation, and hourly.</summary>
internal sealed class MaintenanceScheduler(WritePath log) : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromHours(1);

    // Enough for a small log's work. What a large one leaves unfinished, the next process takes up.
    private static readonly TimeSpan ClosingPatience = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private readonly CancellationTokenSource _stop = new();
    private Task _running = Task.CompletedTask;
    private ITimer? _hourly;
    private bool _isWanted;
    private bool _isQueued;
    private bool _isStopped = true;

    /// <summary>Ends when the work asked for so far has.</summary>
    public Task Idle => _running;

    public CancellationToken Stopping => _stop.Token;

    /// <summary>Asks, under the commit lock, whether there is work.</summary>
    public void Review(Commit commit)
    {
        if (Maintenance.IsDue(log, commit.Head, commit.Now))
        {
            Request();
        }
    }

    public void Start()
    {
        log.Writer.Rotated += Request;
        _hourly = log.Site.Time.CreateTimer(_ => Run(CheckHourlyAsync), null, Interval, Interval);
        _isStopped = false;
        if (_isWanted)
        {
            Request();
        }
    }

    public async Task StopAsync()
    {
        _hourly?.Dispose();
        await _running.WaitAsync(ClosingPatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (_gate)
        {
            _isStopped = true;
        }

        await _stop.CancelAsync().ConfigureAwait(false);
        await _running.ConfigureAwait(false);
    }

    public void Dispose() => _stop.Dispose();

    private void Request()
    {
        lock (_gate)
        {
            _isWanted = true;
            if (!_isQueued && !_isStopped)
            {
                _isQueued = true;
                Run(WorkAsync);
            }
        }
    }

    private void Run(Func<Task> work)
    {
        lock (_gate)
        {
            if (!_isStopped)
            {
                _running = _running.ContinueWith(_ => ReportingAsync(work), TaskScheduler.Default).Unwrap();
            }
        }
    }

    // Taking the lock is also what rotates an idle log at the end of its day.
    private Task<bool> CheckHourlyAsync() => log.Committer.SubmitAsync(commit =>
    {
        Review(commit);
        return true;
    });

    private async Task WorkAsync()
    {
        lock (_gate)
        {
            _isWanted = false;
            _isQueued = false;
        }

        if (log.Site.Options.StartMaintenance is { } startElsewhere)
        {
            startElsewhere();
        }
        else if (!_stop.IsCancellationRequested)
        {
            await new Maintenance(log, _stop.Token).RunAsync(MaintenanceReason.Automatic).ConfigureAwait(false);
        }
    }

    private async Task ReportingAsync(Func<Task> work)
    {
        try
        {
            await work().ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (_stop.IsCancellationRequested)
        {
            // Every step leaves a log that verifies, and the next process goes on from there.
        }
        catch (Exception error)
        {
            log.Site.Report($"sealbook: warning: compression and retention did not finish: {error.Message}");
        }
    }
}
