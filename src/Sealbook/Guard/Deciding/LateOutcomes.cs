using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Guard.State;
using Sealbook.Settings;

namespace Sealbook.Guard.Deciding;

/// <summary>
/// The outcome of an action that has run, whose operation may have been closed meanwhile. It is then recorded beside
/// the operation, and counts as it would have on time. If the action had no leave to run, it is a violation.
/// </summary>
internal sealed class LateOutcomes(GuardLog log, Outcomes outcomes, MatchCounter counter, Spending spending, RuleEnforcer rules)
{
    private static readonly Member[] Attribution =
    [
        Member.Tool, Member.Server, Member.User, Member.Agent, Member.Session, Member.ParentSession, Member.Request,
    ];

    private GuardState State => log.State;

    /// <summary>As a record of its own, for an operation that is closed.</summary>
    public static Draft Beside(Draft outcome, DateTimeOffset now) =>
        outcome.WithDefault(Member.CausedBy, outcome.Id) with { Id = Draft.NewId(now), Type = EventTypes.LateOutcome };

    /// <summary>Adds an outcome, on time if it still can be, and returns its <c>seq</c>.</summary>
    public long Report(Draft outcome)
    {
        if (State.Open.Find(outcome.Id) is { } open && !outcomes.LacksApproval(outcome))
        {
            return outcomes.Settle(open, outcome);
        }

        return Add(outcome, call: null);
    }

    /// <summary>Adds an outcome whose operation is closed, or still waits for its confirmation.</summary>
    /// <param name="outcome">How it ended.</param>
    /// <param name="call">The call, where a hook's report repeats it.</param>
    public long Add(Draft outcome, Draft? call)
    {
        if (State.Open.Find(outcome.Id) is { } waiting)
        {
            outcomes.Refuse(waiting, Refusal.Withdrawn);
        }

        var closed = State.Closed.Find(outcome.Id);
        var before = closed?.Reservation ?? new Reservation(outcome.Id);
        before = before with { Key = before.Key ?? State.Keys.Find(outcome.Text(Member.SessionKey))?.Id };
        var record = Attributed(Beside(outcome, log.Now), before, call);
        var isBypass = closed is { WasBarred: true }
            && Evidence.ShowsItRan(record.ToEvent(), record.Result, closed.RefusalResult);
        if (isBypass)
        {
            record = record.AsViolation();
        }

        var item = record.ToEvent();
        var cause = new Cause(outcome.Id, before.Key, item.Tool, item.Server);
        var isSpent = !Evidence.ShowsNothingSpent(item, record.Result) && (isBypass || closed is not { WasBarred: true });

        // Only the guard's own stand-in can be taken back. A caller's second word may raise its first, and never lower it.
        var isReleased = !isSpent && before.Usd is not null && closed?.Closure == Closure.Abandoned;
        var after = isReleased ? before.Released() : before;
        var note = Count(before, cause, item, closed?.Type, record.Result) with
        {
            Late = outcome.Id,
            IsReleased = isReleased,
            Reservation = isSpent ? Counted(before, item) : after,
        };
        var seq = log.Add(note.On(record.WithDefault(Member.Settings, log.Policy.Id))).Seq;

        if (isSpent)
        {
            Charge(before, item, record.Result, cause);
        }

        if (isBypass)
        {
            rules.Fire(BuiltInRules.GuardBypassed, cause, $"it ran although it was refused ({closed!.Code ?? "never approved"})");
        }

        rules.FireIfOverBalance(item, cause);
        rules.FireCounted(note, cause);
        return seq;
    }

    private static Draft Attributed(Draft record, Reservation reservation, Draft? call)
    {
        foreach (var member in Attribution)
        {
            record = record.WithDefault(member, call?.Text(member));
        }

        return record.WithDefault(Member.Tool, reservation.Tool).WithDefault(Member.Server, reservation.Server)
            .WithDefault(Member.SessionKey, reservation.Key);
    }

    private static decimal AmountOf(Reservation reservation, AuditEvent item) =>
        Math.Max(reservation.Usd ?? reservation.UncountedUsd ?? 0, Money.Counted(item.AmountUsd));

    private Reservation Counted(Reservation before, AuditEvent item) => State.Keys.Find(before.Key) is { } key
        ? before with { Usd = AmountOf(before, item), Day = before.Day ?? key.On(log.Now).Day, UncountedUsd = null }
        : before;

    private void Charge(Reservation before, AuditEvent item, AuditResult result, Cause cause)
    {
        var usd = AmountOf(before, item);
        var spent = item.With(Member.AmountUsd, usd);
        if (State.Keys.Find(before.Key) is not { } key)
        {
            if (Evidence.ShowsSpending(spent) && State.Keys.HasEverHadKey)
            {
                rules.Fire(
                    BuiltInRules.UncountedSpending, cause, "a late outcome reports spending, and no session key is known for it");
            }

            return;
        }

        var isNews = before.Usd is null || usd > before.Usd || item.TxHash is not null;
        if (isNews && spending.Use(spent, result, cause, before.Usd))
        {
            rules.FireIfOverLimit(cause);
        }

        if (key.EndedAt is not null && before.Usd is null && Evidence.ShowsSpending(spent))
        {
            rules.Fire(BuiltInRules.EndedKey, cause, "spending was reported under a session key that has ended");
        }
    }

    /// <summary>The rules that watched for the operation's outcome, and those that this record matches by itself.</summary>
    private GuardNote Count(Reservation reservation, Cause cause, AuditEvent item, string? type, AuditResult result)
    {
        var whole = reservation.IsViolation ? item.With(Member.Violation, true) : item;
        var own = log.Policy.Classifier.CountersOf(whole, EventTypes.LateOutcome, result).Where(IsNotCountedAtIntent);
        var counters = reservation.Watches.Concat(own).DistinctBy(Hit.RuleOf).ToList();
        return counter.CountOutcome(counters, cause, whole, type ?? EventTypes.LateOutcome, result, answer: null);
    }

    private bool IsNotCountedAtIntent(string name)
    {
        var rule = log.Policy.Rules.OfCounter(name)!;
        return !rule.CountsIntents || rule.Before.Any(condition => condition.Info.Member == Member.Type && condition.Text != "*");
    }
}
