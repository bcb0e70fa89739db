using Sealbook.Guard.Classifying;
using Sealbook.Guard.State;

namespace Sealbook.Guard.Deciding;

/// <summary>The operation that a hook's report belongs to.</summary>
internal sealed record CallMatch(string? Id, Pairing? Intent)
{
    /// <summary>The log already says what the report does.</summary>
    public static CallMatch Recorded { get; } = new(null, null);
}

/// <summary>
/// Tells which call a hook's event is about. Without an id, an event repeats another only if it came through a different
/// hook: one hook hears of each call once, so the hook that heard first goes on counting them.
/// </summary>
internal sealed class CallMatcher(GuardState state, DateTimeOffset now, Pairing pair)
{
    private static readonly TimeSpan RefusalEcho = TimeSpan.FromSeconds(10);

    // Both hashes are keyed by the session, so they find no other session's calls.
    private List<OpenOperation> OpenAlike => field ??= OpenWith(pair.Shape, other => other.Resembles(pair));

    private List<ClosedOperation> ClosedAlike => field ??= [.. state.Closed.Search(pair.Shape, other => other.Resembles(pair))];

    /// <summary>
    /// The operation that another delivery of the same call began, if joining it spares this one none of its checks.
    /// </summary>
    public OpenOperation? FindTwin(Call call) => OpenAlike.Find(open => IsSameCall(open) && Covers(open, call));

    /// <summary>The same call, if it has just been refused through another hook.</summary>
    public ClosedOperation? FindRefusedTwin() => FromAnotherHook(RefusalEcho) is { Closure: Closure.Refused } twin ? twin : null;

    /// <summary>Whether another hook has just reported the same.</summary>
    public bool IsEcho() => FromAnotherHook(ClosedOperations.Echo) is { Closure: Closure.Reported };

    /// <summary>Null when the call had no intent. A host's id counts before a likeness.</summary>
    public CallMatch? FindIntent(bool isDenial) => FindById(isDenial) ?? FindByLikeness(isDenial);

    private static CallMatch? Match(OpenOperation? open) => open is null ? null : new CallMatch(open.Id, open.Pair);

    private static CallMatch? Match(ClosedOperation? closed, bool isDenial)
    {
        if (closed is null)
        {
            return null;
        }

        // Any other report of a refused call shows that its host ran it all the same, and is kept as a late outcome.
        var isKnown = closed.Closure == Closure.Reported || (closed.Closure == Closure.Refused && isDenial);
        return isKnown ? CallMatch.Recorded : new CallMatch(closed.Id, closed.Pair);
    }

    private CallMatch? FindById(bool isDenial)
    {
        if (pair.Call is not { } id)
        {
            return null;
        }

        var sameInput = Match(OpenAlike.Find(open => open.Pair!.HasIdOf(pair)))
            ?? Match(ClosedAlike.FindLast(closed => closed.Pair!.HasIdOf(pair)), isDenial);
        if (sameInput is not null)
        {
            return sameInput;
        }

        return Match(OpenWith(id, pair.HasIdOf).FirstOrDefault())
            ?? Match(state.Closed.Search(id, pair.HasIdOf).LastOrDefault(closed => closed.Closure != Closure.Reported), isDenial);
    }

    private CallMatch? FindByLikeness(bool isDenial)
    {
        if (IsEcho() && !IsRepeated())
        {
            return CallMatch.Recorded;
        }

        if (OpenAlike is [var oldest, ..])
        {
            return Match(oldest);
        }

        // An earlier call that ended unheard explains the report better than a host that ignored a refusal.
        var abandoned = ClosedAlike.Find(closed => closed.Closure == Closure.Abandoned);
        var refused = ClosedAlike is [.., { Closure: Closure.Refused } last] ? last : null;
        return Match(isDenial ? refused ?? abandoned : abandoned ?? refused, isDenial);
    }

    private bool IsSameCall(OpenOperation open)
    {
        if (open.Pair!.HasIdOf(pair))
        {
            return true;
        }

        var request = state.Approvals.RequestOf(open.Id);
        var isFresh = request is { Answer: null } || now - (request?.Answer?.At ?? open.Time) <= ClosedOperations.Echo;
        return open.Pair.Route != pair.Route && isFresh;
    }

    // Two hooks may name a tool differently, or act under different keys.
    private bool Covers(OpenOperation twin, Call call)
    {
        var hasSameKey = call.Key is null || state.Reservations.Find(twin.Id)?.Key == call.Key;
        var isAsked = state.Approvals.RequestOf(twin.Id)?.Tier <= call.Tier;
        return hasSameKey && (!call.NeedsConfirmation || isAsked || state.Approvals.GrantFor(call.Coverage, now) is not null);
    }

    // The same call has been made again since the last one ended, so a report is about the new one.
    private bool IsRepeated() => ClosedAlike is [.., var last] && OpenAlike.Exists(open => open.Time > last.Time);

    private ClosedOperation? FromAnotherHook(TimeSpan within) =>
        ClosedAlike is [.., var last] && last.Pair!.Route != pair.Route && now - last.Time <= within ? last : null;

    private List<OpenOperation> OpenWith(string hash, Func<Pairing, bool> passes) =>
        [.. state.Open.Search(hash, open => open.Pair is { } other && passes(other)).OrderBy(open => open.Seq)];
}
