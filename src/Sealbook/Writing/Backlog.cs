using Sealbook.Events;

namespace Sealbook.Writing;

/// <summary>
/// Degraded mode: records of actions that have already run, and that the log could not take. They go first in every
/// later commit, so no new operation is admitted until they are durable.
/// </summary>
internal sealed class Backlog(LogSite site, Action<DegradedEventArgs> notify)
{
    public const int Capacity = 1000;

    public const string Marker = "[AUDIT-DEGRADED]";

    private readonly Lock _gate = new();
    private readonly List<Draft> _drafts = [];

    // Read-only operations that run with their intent in here. Each has a place reserved for its outcome.
    private readonly HashSet<string> _reserved = [];
    private DateTimeOffset _since;
    private int _dropped;
    private (int Drafts, int Dropped) _inCommit;

    public int Count
    {
        get
        {
            lock (_gate)
            {
                return _drafts.Count;
            }
        }
    }

    public static string Explain(AuditException cause, bool isHeld) => isHeld
        ? $"sealbook: {cause.Code}: {cause.Message}. The outcome above is not in the log yet"
        : $"sealbook: {cause.Code}: {Capacity:N0} records already wait in memory, so the outcome above was dropped";

    public static string Explain(DegradedEventArgs recovery) =>
        $"sealbook: recording works again: {recovery.Buffered:N0} waiting records were written, "
        + $"{recovery.Dropped:N0} were dropped";

    /// <summary>
    /// Adds an outcome. If its operation was closed meanwhile, or never got its approval, it is recorded beside it rather
    /// than lost.
    /// </summary>
    public static long AddOutcome(Commit commit, Draft outcome) =>
        commit.State.Open.TryGetValue(outcome.Id, out var intent) && commit.Guard.MayFinish(outcome)
            ? commit.Guard.Settle(intent, outcome)
            : commit.Add(outcome.WithDefault(Member.CausedBy, json => json.String(outcome.Id)) with
            {
                Id = Draft.NewId(commit.Now),
                Type = EventTypes.LateOutcome,
            });

    /// <summary>Prints the outcome and holds it. False when there is no room, and it is only printed and counted.</summary>
    public bool HoldOutcome(Draft outcome, AuditException cause)
    {
        bool isFirst, fits;
        DegradedEventArgs status;
        lock (_gate)
        {
            isFirst = _drafts.Count == 0 && _dropped == 0;
            _since = isFirst ? site.Now : _since;
            fits = _reserved.Remove(outcome.Id) || _drafts.Count + _reserved.Count < Capacity;
            _drafts.AddRange(fits ? [outcome] : []);
            _dropped += fits ? 0 : 1;
            status = new DegradedEventArgs(true, _drafts.Count, _dropped, cause);
        }

        site.Report($"{Marker} {outcome.ToFlatJson()}");
        if (isFirst || !fits)
        {
            site.Report(Explain(cause, fits));
            notify(status);
        }

        return fits;
    }

    /// <summary>Holds a read-only intent, if the log is degraded and there is room for its outcome too.</summary>
    public bool TryHoldIntent(Draft intent)
    {
        lock (_gate)
        {
            if (_drafts.Count == 0 || _drafts.Count + _reserved.Count + 2 > Capacity)
            {
                return false;
            }

            _drafts.Add(intent);
            _reserved.Add(intent.Id);
        }

        site.Report($"{Marker} {intent.ToFlatJson()}");
        return true;
    }

    public void AddTo(Commit commit)
    {
        lock (_gate)
        {
            _inCommit = (_drafts.Count, _dropped);
            foreach (var draft in _drafts.Where(draft => draft.Type is null || !commit.State.Open.ContainsKey(draft.Id)))
            {
                _ = draft.Type is null ? AddOutcome(commit, draft) : commit.Guard.Learn(draft);
            }

            if (_inCommit != default)
            {
                commit.AddNotice(Draft.Own(EventTypes.Degraded, commit.Now, json => json
                    .Add("since", _since).Add("buffered", _drafts.Count).Add("dropped", _dropped)));
            }
        }
    }

    /// <summary>Lets go of what the last commit took, now that it is durable.</summary>
    public void MarkWritten()
    {
        if (_inCommit == default)
        {
            return;
        }

        var (written, dropped) = _inCommit;
        lock (_gate)
        {
            _drafts.RemoveRange(0, written);
            (_dropped, _inCommit) = (_dropped - dropped, default);
            if (_drafts.Count + _dropped > 0)
            {
                return;
            }

            _reserved.Clear();
        }

        var recovery = new DegradedEventArgs(false, written, dropped, null);
        site.Report(Explain(recovery));
        notify(recovery);
    }
}
