namespace Sealbook.Witnessing;

/// <summary>Sends an open log to its witnesses in the background. Nothing here is ever awaited by a write.</summary>
internal sealed class WitnessScheduler(LogSite site, Action<string> warn) : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private Task _running = Task.CompletedTask;
    private HashSet<string> _reported = [];
    private volatile bool _hasGrown;

    public void NoteGrowth() => _hasGrown = true;

    public void Start() => _running = RunAsync();

    public async Task StopAsync()
    {
        await _stop.CancelAsync().ConfigureAwait(false);
        await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (site.Options.StartWitnessing is not null)
        {
            await RoundAsync().ConfigureAwait(false);
        }
    }

    public void Dispose() => _stop.Dispose();

    private async Task RunAsync()
    {
        using var timer = new PeriodicTimer(site.Settings.Witnessing.Every, site.Time);
        if (site.Options.StartWitnessing is null)
        {
            await Task.Run(RoundAsync, _stop.Token).ConfigureAwait(false);
        }

        while (await timer.WaitForNextTickAsync(_stop.Token).ConfigureAwait(false))
        {
            await Task.Run(RoundAsync, _stop.Token).ConfigureAwait(false);
        }
    }

    private async Task RoundAsync()
    {
        HashSet<string> problems = [];
        try
        {
            if (site.Options.StartWitnessing is not { } startElsewhere)
            {
                var statuses = await WitnessSync.RunAsync(site, onlyIfBehind: true, _stop.Token).ConfigureAwait(false);
                problems =
                    [.. from item in statuses where item.Problem is not null select $"witness {item.Name}: {item.Problem}"];
            }
            else if (_hasGrown)
            {
                _hasGrown = false;
                startElsewhere();
            }
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            problems = [$"the witnesses were not asked: {error.Message}"];
        }

        // A witness that stays down is named once, not at every round.
        problems.Except(_reported).ToList().ForEach(warn);
        _reported = problems;
    }
}
