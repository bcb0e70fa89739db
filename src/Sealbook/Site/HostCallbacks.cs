namespace Sealbook.Site;

/// <summary>Runs a host's event handlers one at a time and in order, on the thread pool, so none can hold up a commit.</summary>
internal sealed class HostCallbacks(Action<Exception> report)
{
    // A handler may itself be waiting for the log to close.
    private static readonly TimeSpan DrainPatience = TimeSpan.FromSeconds(5);

    private readonly Lock _gate = new();
    private Task _last = Task.CompletedTask;

    public void Post(Action callback)
    {
        lock (_gate)
        {
            _last = _last.ContinueWith(_ => Run(callback), TaskScheduler.Default);
        }
    }

    public async Task DrainAsync() => await _last.WaitAsync(DrainPatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <summary>Runs a handler now, for a callback that has several to call.</summary>
    public void Run(Action callback)
    {
        try
        {
            callback();
        }
        catch (Exception error)
        {
            report(error);
        }
    }
}
