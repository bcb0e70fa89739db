using Sealbook.Guard;
using Sealbook.Writing;

namespace Sealbook.Agents.Hooks;

/// <summary>The operation that a report belongs to.</summary>
internal sealed record CallMatch(string? Id, Pairing? Intent)
{
    /// <summary>The log already says what the report does.</summary>
    public static CallMatch Recorded { get; } = new(null, null);
}

/// <summary>
/// Tells, under the commit lock, which call an event is about. Without an id, an event repeats another only if it came
/// through a different hook: one hook hears of each call once, so the hook that heard first goes on counting them.
/// </summary>
internal sealed class CallMatcher(Commit commit, Pairing pair)
{
    private static readonly TimeSpan RefusalEcho = TimeSpan.FromSeconds(10);

    private ClosedCalls Closed => commit.State.Closed;

    /// <summary>Adds the intent, or joins the operation that another delivery of the call began.</summary>
    /// <exception cref="AuditException">The tool must not run.</exception>
    public Admission Admit(Draft intent, TimeSpan patience)
    {
        var refusal = Gatekeeper.HeldBy(commit.State.Guard.Holds, intent) ?? intent.Call!.Refusal;
        if (refusal is null && OldestOpen(open => IsSameCall(open) && Covers(open, intent.Call!)) is { } twin)
        {
            return commit.Guard.Resolve(twin.Id, giveUp: null);
        }

        if (FromAnotherHook(RefusalEcho) is { Closure: Closure.Refused } refused)
        {
            refusal ??= commit.State.Guard.Approvals.Turndowns.Find(refused.Id)?.Refusal
                ?? new Refusal(ErrorCodes.OperationNotOpen, $"`sealbook show {refused.Id}` says why");
            throw refusal.ToException(new Receipt(-1, refused.Id));
        }

        return commit.Guard.Admit(intent, patience);
    }

    /// <summary>Whether another hook has just reported the same.</summary>
    public bool IsEcho() => FromAnotherHook(ClosedCalls.Echo) is { Closure: Closure.Reported };

    /// <summary>Null when the call had no intent. A host's id counts before a likeness.</summary>
    public CallMatch? FindIntent(bool isDenial) =>
        Match(OldestOpen(open => open.Pair!.HasIdOf(pair) && open.Pair.Resembles(pair)))
        ?? Match(Closed.Latest(call => call.Pair.HasIdOf(pair) && call.Pair.Resembles(pair)), isDenial)
        ?? Match(OldestOpen(open => open.Pair!.HasIdOf(pair)))
        ?? Match(Closed.Latest(call => call.Pair.HasIdOf(pair) && call.Closure != Closure.Reported), isDenial)
        ?? (IsEcho() && !IsRepeated() ? CallMatch.Recorded : null)
        ?? Match(OldestOpen(open => open.Pair!.Resembles(pair)))
        ?? Match(Closed.Oldest(call => call.Pair.Resembles(pair) && AwaitsReport(call, isDenial)), isDenial);

    private static bool AwaitsReport(ClosedCall call, bool isDenial) =>
        call.Closure == Closure.Abandoned || (call.Closure == Closure.Refused && isDenial);

    private static CallMatch? Match(OpenOperation? open) => open is null ? null : new CallMatch(open.Id, open.Pair);

    // Any other report of a refused call shows that its host ran it all the same, and is kept as a late outcome.
    private static CallMatch? Match(ClosedCall? call, bool isDenial) =>
        call is null ? null
        : call.Closure == Closure.Reported || (call.Closure == Closure.Refused && isDenial) ? CallMatch.Recorded
        : new CallMatch(call.Id, call.Pair);

    private bool IsSameCall(OpenOperation open)
    {
        var approvals = commit.State.Guard.Approvals;
        var admitted = approvals.Waiting.Find(open.Id) is not null ? commit.Now
            : approvals.Approved.Find(open.Id)?.Answer?.At ?? open.Time;
        return open.Pair!.Resembles(pair)
            && (open.Pair.HasIdOf(pair) || (open.Pair.Route != pair.Route && commit.Now - admitted <= ClosedCalls.Echo));
    }

    // Two hooks may name a tool differently, or act under different keys. Joining must not spare this one its own checks.
    private bool Covers(OpenOperation twin, Call call)
    {
        var guard = commit.State.Guard;
        var asked = (guard.Approvals.Waiting.Find(twin.Id) ?? guard.Approvals.Approved.Find(twin.Id))?.Tier;
        return (call.Key is null || guard.Stakes.GetValueOrDefault(twin.Id)?.Key == call.Key)
            && (!call.NeedsConfirmation || asked <= call.Tier || guard.Approvals.GrantFor(call.Reach, commit.Now) is not null);
    }

    // The same call has been made again since the last one ended, so a report is about the new one.
    private bool IsRepeated() =>
        Closed.Latest(call => call.Pair.Resembles(pair)) is { } last
        && OldestOpen(open => open.Pair!.Resembles(pair) && open.Time > last.Time) is not null;

    private ClosedCall? FromAnotherHook(TimeSpan within) =>
        Closed.Latest(call => call.Pair.Resembles(pair)) is { } last && last.Pair.Route != pair.Route
        && commit.Now - last.Time <= within
            ? last
            : null;

    private OpenOperation? OldestOpen(Func<OpenOperation, bool> matches) =>
        commit.State.Open.Values.Where(open => open.Pair?.Session == pair.Session && matches(open)).MinBy(open => open.Seq);
}
