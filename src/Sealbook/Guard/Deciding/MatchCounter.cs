using Sealbook.Guard.Classifying;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard.Deciding;

/// <summary>
/// Works out what a record adds to the rules' counts. It adds no record. A rule that this process lacks counts nothing.
/// </summary>
internal sealed class MatchCounter(GuardLog log)
{
    // Answers that a caller reports are counted apart, so that it cannot break a row of real refusals by claiming a yes.
    private const string Reported = ":reported";

    private Counters Counters => log.State.Counters;

    public GuardNote CountIntent(IReadOnlyList<string> counters, Cause cause) =>
        Count(counters, cause, new Finding(static rule => rule.CountsIntents));

    /// <summary>For an answer that the guard itself was given.</summary>
    public GuardNote CountAnswer(Reservation reservation, bool isApproved) =>
        Count(
            reservation.Watches,
            Cause.Of(reservation),
            new Finding(static _ => false) { Answer = isApproved, IsFirstHand = true });

    public GuardNote CountOutcome(
        IReadOnlyList<string> watches, Cause cause, AuditEvent outcome, string type, AuditResult result, bool? answer) =>
        Count(watches, cause, new Finding(rule => Rule.AllMet(rule.After, outcome, type, result)) { Answer = answer });

    public GuardNote CountEvent(IReadOnlyList<string> counters, Cause cause, bool? answer, DateTimeOffset? at) =>
        Count(counters, cause, new Finding(static _ => true) { Answer = answer, At = at });

    /// <summary>If a hit has brought its rule to its count: the rule, and the counters that then start again.</summary>
    public (Rule Rule, string[] Counters)? Reached(Hit hit, int unrecorded = 0)
    {
        var rule = log.Policy.Rules.OfCounter(hit.Counter)!;
        var own = hit.Counter.EndsWith(Reported, StringComparison.Ordinal) ? hit.Counter[..^Reported.Length] : hit.Counter;
        string[] counters = rule.CountsRefusals ? [own, own + Reported] : [own];
        return counters.Sum(counter => Counters.CountAt(counter, log.Now)) + unrecorded >= rule.Count ? (rule, counters) : null;
    }

    /// <summary>A rule whose action is already in effect has nothing to add, which is why it fires once for one cause.</summary>
    public bool IsInEffect(Rule rule, Cause cause) => rule.Action switch
    {
        RuleAction.Stop => log.State.Holds.Stop is not null,
        RuleAction.ReadOnly => rule.Name != BuiltInRules.ApproverOffline && log.State.Holds.ReadOnly is not null,
        RuleAction.PauseTool => log.State.Holds.PauseOf(cause.Tool, cause.Server) is not null,
        RuleAction.RevokeKey => log.State.Keys.Ended.Find(cause.Key) is not null,
        _ => false,
    };

    private GuardNote Count(IReadOnlyList<string> counters, Cause cause, Finding finding)
    {
        var note = GuardNote.None;
        for (var i = 0; i < counters.Count; i++)
        {
            if (log.Policy.Rules.OfCounter(counters[i]) is { } rule && !IsInEffect(rule, cause))
            {
                note = Count(note, rule, counters[i], finding);
            }
        }

        return note;
    }

    private GuardNote Count(GuardNote note, Rule rule, string counter, Finding finding)
    {
        if (!rule.CountsRefusals)
        {
            return finding.Matches(rule) ? WithHit(note, rule, counter, finding) : note;
        }

        if (finding.Answer is not { } isApproved)
        {
            return note;
        }

        if (!isApproved)
        {
            return WithHit(note, rule, finding.IsFirstHand ? counter : counter + Reported, finding);
        }

        string[] row = finding.IsFirstHand ? [counter, counter + Reported] : [counter + Reported];
        return note with { Clears = [.. note.Clears, .. row.Where(name => Counters.CountAt(name, log.Now) > 0)] };
    }

    private GuardNote WithHit(GuardNote note, Rule rule, string counter, Finding finding)
    {
        var happened = finding.At < log.Now ? finding.At.Value : log.Now;
        var until = Timestamp.Truncate(happened + rule.Within);
        return until > log.Now ? note with { Hits = [.. note.Hits, new Hit(counter, until)] } : note;
    }

    /// <summary>What one record shows.</summary>
    private readonly record struct Finding(Func<Rule, bool> Matches)
    {
        public bool? Answer { get; init; }

        public bool IsFirstHand { get; init; }

        public DateTimeOffset? At { get; init; }
    }
}
