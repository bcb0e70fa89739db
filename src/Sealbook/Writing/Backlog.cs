using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Site;

namespace Sealbook.Writing;

/// <summary>
/// A writer's records that wait in memory. They go first in every later commit, so no new operation is admitted until they
/// are durable.
/// </summary>
internal sealed class Backlog(LogSite site, Func<Task> retry, Action<DegradedEventArgs> notify)
{
    private readonly HeldRecords<Held> _held = new(site.Output, site.Time, retry, notify);
    private HeldRecords<Held>.Batch? _inCommit;

    public bool IsDegraded => _held.IsDegraded;

    public RecordStatus HoldOutcome(Draft outcome, AuditException cause) =>
        _held.HoldOutcome(outcome.Id, new Held(outcome, Intent: null), outcome.ToFlatJson(), cause);

    /// <summary>Holds a read-only intent, if the log is degraded and there is room for its outcome too.</summary>
    public bool TryHoldIntent(Entry intent) =>
        _held.TryHoldIntent(intent.Draft.Id, new Held(intent.Draft, intent), intent.Draft.ToFlatJson());

    public void AddTo(Commit commit)
    {
        _inCommit = _held.Peek();
        if (_inCommit is not { } batch)
        {
            return;
        }

        foreach (var (draft, intent) in batch.Records)
        {
            if (intent is null)
            {
                commit.GuardForOutcome.Report(draft);
            }
            else if (!commit.State.Open.Contains(draft.Id))
            {
                commit.GuardUnder(intent.Policy).Learn(intent);
            }
        }

        commit.AddNotice(Draft.Own(EventTypes.Degraded, commit.Now, json => json
            .Add("since", batch.Since).Add("buffered", batch.Records.Count).Add("dropped", batch.Dropped)));
    }

    /// <summary>Lets go of what the last commit took, now that it is durable.</summary>
    public void MarkWritten()
    {
        if (_inCommit is { } batch)
        {
            _inCommit = null;
            _held.LetGo(batch);
        }
    }

    /// <inheritdoc cref="HeldRecords{T}.CloseAsync"/>
    public Task CloseAsync() => _held.CloseAsync();

    /// <inheritdoc cref="HeldRecords{T}.ReportUnwritten"/>
    public void ReportUnwritten() => _held.ReportUnwritten();

    private sealed record Held(Draft Draft, Entry? Intent);
}
