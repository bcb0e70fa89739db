using Sealbook.Guard.State;
using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Guard;

// Intents, which the guard may refuse, and events, which it only learns from.
internal sealed partial class Gatekeeper
{
    // A glob takes time in proportion to the name, and this is under the commit lock.
    private const int LongestMatchedName = 4096;

    /// <summary>What the holds say to an intent. A pause may name its tool as it was given or as it is stored.</summary>
    public static Refusal? HeldBy(Holds holds, Draft intent)
    {
        var call = intent.Call!;
        var pause = holds.Pauses.Count == 0 ? null
            : holds.PauseOf(StoredName(intent)) ?? holds.PauseOf(call.Name?.Length <= LongestMatchedName ? call.Name : null);
        return Refusal.By(holds, call.IsRead, pause);
    }

    /// <summary>Adds an intent, and with it the reservation, the request or the refusal.</summary>
    /// <exception cref="RefusedException">The action must not run.</exception>
    public Admission Admit(Draft intent, TimeSpan? timeout = null)
    {
        Sweep();
        var call = intent.Call!;
        var grant = State.Approvals.GrantFor(call.Reach, Now);
        var waits = call.NeedsConfirmation && grant is null;
        var refusal = HeldBy(State.Holds, intent) ?? call.Refusal ?? KeyRefusal(call) ?? (waits ? QueueRefusal() : null);
        var (link, stamp) = Open(intent, reserves: refusal is null, grant, waits);
        var refused = refusal is null ? null : Refuse(intent.Id, refusal);
        if (stamp.Hits.Count + call.Contracts.Count > 0 || refusal?.Trips is not null)
        {
            var cause = CauseOf(intent);
            Fire(refusal?.Trips is { } rule ? rules.Find(rule) : null, cause, refusal?.Reason);
            FireFor(call, stamp, cause);
        }

        // A rule that this intent set off holds this intent too.
        if (refused is null && (HeldBy(State.Holds, intent) ?? EndedKeyRefusal(call.Key)) is { } caught)
        {
            refused = Refuse(intent.Id, caught);
        }

        var receipt = refused is null ? new Receipt(link.Seq, intent.Id) : throw refused;
        if (waits)
        {
            return new Admission(receipt, Ask(intent, link, timeout));
        }

        Activate(call.Key, intent.Id);
        return new Admission(receipt, null);
    }

    /// <summary>Adds something that has already happened, and returns its <c>seq</c>.</summary>
    public long Learn(Draft draft)
    {
        Sweep();
        if (draft.Call is not { } call)
        {
            return commit.Add(draft);
        }

        var (item, cause) = (draft.ToEvent(), CauseOf(draft));
        var isOpen = draft.Result == AuditResult.Pending;
        var isLive = State.Keys.Live.Find(call.Key) is not null;
        var (seq, stamp) = isOpen ? OpenReported(draft, isLive) : AddEvent(draft, item, cause);
        if (isLive && isOpen)
        {
            Activate(call.Key, draft.Id);
            FireIfOverLimit(cause);
        }
        else if (cause.Key is not null && Evidence.ShowsUse(item, draft.Result))
        {
            LearnUse(item, cause, isLive);
        }

        FireFor(call, stamp, cause);
        EndGrantsOfSession(call.EndsSession, draft.Id);
        return seq;
    }

    private (long Seq, Stamp Stamp) OpenReported(Draft draft, bool reserves)
    {
        var (link, stamp) = Open(draft, reserves, grant: null, waits: false);
        return (link.Seq, stamp);
    }

    private (long Seq, Stamp Stamp) AddEvent(Draft draft, AuditEvent item, Cause cause)
    {
        var answer = Evidence.Answer(item, draft.Type, draft.Result);
        var stamp = Tally(draft.Call!.Counters, cause, _ => true, answer, isReported: true, item.At);
        return (commit.Add(draft.Stamped(stamp)), stamp);
    }

    private (RecordLink Link, Stamp Stamp) Open(Draft intent, bool reserves, Grant? grant, bool waits)
    {
        var call = intent.Call!;
        var key = State.Keys.Find(call.Key);
        var stamp = Stamp.None;
        if (key is not null || call.Counters.Count > 0 || call.NeedsConfirmation)
        {
            var watches = call.Counters.Where(counter => !rules.OfCounter(counter)!.CountsIntents).ToList();
            var needsName = waits || key is not null
                || watches.Exists(counter => rules.OfCounter(counter)!.Action == Settings.RuleAction.PauseTool);
            var stake = new Stake
            {
                Key = key?.Id,
                Usd = reserves && key is not null ? Money.Counted(call.Usd) : null,
                Day = reserves ? key?.On(Now).Day : null,
                Tool = needsName ? StoredName(intent) : null,
                IsViolation = call.IsViolation,
                Watches = watches,
                Grant = reserves ? grant?.Id : null,
            };
            var hasStake = key is not null || watches.Count > 0 || call.NeedsConfirmation;
            stamp = Tally(call.Counters, CauseOf(intent), rule => rule.CountsIntents) with { Stake = hasStake ? stake : null };
        }

        return (new RecordLink(commit.Add(intent.Stamped(stamp)), commit.Head.LastLeaf), stamp);
    }

    private Cause CauseOf(Draft draft) => new(draft.Id, State.Keys.Find(draft.Call!.Key)?.Id, StoredName(draft));

    private void FireFor(Call call, Stamp stamp, Cause cause)
    {
        var own = State.Keys.Find(call.Key)?.AllowedContracts ?? [];
        if (!AreAllowed(call.Contracts, own.Count > 0 ? own : settings.AllowedContracts))
        {
            var list = own.Count > 0 ? "that its session key lists" : "in guard.allowed_contracts";
            Fire(rules.Find(RuleBook.UnlistedContract), cause, $"a call's contract is not among those {list}");
        }

        FireCounted(stamp, cause);
    }

    private Refusal? QueueRefusal() => State.Approvals.Waiting.Count < ApprovalBook.MaxWaiting ? null
        : new Refusal(ErrorCodes.LimitReached, $"{ApprovalBook.MaxWaiting} confirmations are waiting already");
}
