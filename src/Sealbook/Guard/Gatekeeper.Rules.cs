using Sealbook.Events;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard;

// Counting matches, and what a rule does when it fires.
internal sealed partial class Gatekeeper
{
    // Answers that a caller reports are counted apart, so that it cannot break a row of real refusals by claiming a yes.
    private const string Reported = ":reported";

    private static string OwnCounter(string counter) =>
        counter.EndsWith(Reported, StringComparison.Ordinal) ? counter[..^Reported.Length] : counter;

    /// <summary>The stamp of a record that feeds some of these counters. A rule that this process lacks counts nothing.</summary>
    private Stamp Tally(
        IReadOnlyList<string> counters,
        Cause cause,
        Func<Rule, bool> matches,
        bool? answer = null,
        bool isReported = false,
        DateTimeOffset? at = null)
    {
        List<Hit> hits = [];
        List<string> clears = [];
        foreach (var counter in counters)
        {
            if (rules.OfCounter(counter) is not { } rule || IsInEffect(rule, cause))
            {
                continue;
            }

            var until = Timestamp.Truncate((at < Now ? at.Value : Now) + rule.Within);
            if ((rule.CountsRefusals ? answer == false : matches(rule)) && until > Now)
            {
                hits.Add(new Hit(rule.CountsRefusals && isReported ? counter + Reported : counter, until));
            }
            else if (rule.CountsRefusals && answer == true)
            {
                string[] row = isReported ? [counter + Reported] : [counter, counter + Reported];
                clears.AddRange(row.Where(name => State.Counters[name] > 0));
            }
        }

        return hits.Count + clears.Count == 0 ? Stamp.None : new Stamp { Hits = hits, Clears = clears };
    }

    private void FireCounted(Stamp stamp, Cause cause)
    {
        foreach (var hit in stamp.Hits)
        {
            var (rule, counter) = (rules.OfCounter(hit.Counter)!, OwnCounter(hit.Counter));
            if (State.Counters[counter] + State.Counters[counter + Reported] >= rule.Count)
            {
                Fire(rule, cause, rule.Describe(), rule.CountsRefusals ? [counter, counter + Reported] : [counter]);
            }
        }
    }

    private void FireIfOverLimit(Cause cause)
    {
        if (State.Keys.Live.Find(cause.Key)?.On(Now) is { } key && LimitRefusal(key, usd: 0, uses: 0) is { } passed)
        {
            Fire(rules.Find(passed.Trips!), cause, passed.Reason);
        }
    }

    /// <summary>A rule whose action is already in effect has nothing to add, which is why it fires once for one cause.</summary>
    private bool IsInEffect(Rule rule, Cause cause) => rule.Action switch
    {
        RuleAction.Stop => State.Holds.Stop is not null,
        RuleAction.ReadOnly => rule.Name != RuleBook.ApproverOffline && State.Holds.ReadOnly is not null,
        RuleAction.PauseTool => State.Holds.PauseOf(cause.Tool) is not null,
        RuleAction.RevokeKey => State.Keys.Ended.Find(cause.Key) is not null,
        _ => false,
    };

    private void Fire(Rule? rule, Cause cause, string? reason, string[]? clears = null)
    {
        if (rule is null || IsInEffect(rule, cause))
        {
            return;
        }

        var actor = new Actor($"rule:{rule.Name}", IsPerson: false);
        commit.AddNotice(
            Record(
                EventTypes.Anomaly,
                cause.ToHead(reason: reason),
                actor,
                json => json.Add("rule", rule.Name).Add("action", rule.Action.Word())),
            new Stamp { Clears = clears ?? [] });
        Act(rule, cause, actor, reason);
    }

    private void Act(Rule rule, Cause cause, Actor actor, string? reason)
    {
        switch (rule.Action)
        {
            case RuleAction.Stop:
                Stop(actor, reason, cause.Id);
                break;
            case RuleAction.ReadOnly:
                var until = rule.Name == RuleBook.ApproverOffline ? "heartbeat" : "resume";
                var head = new Cause(cause.Id).ToHead(reason: reason);
                commit.AddNotice(Record(EventTypes.ReadOnly, head, actor, json => json.Add("until", until)));
                break;
            case RuleAction.PauseTool when cause.Tool is { } tool:
                // An agent that invents names without end must not grow the state without end.
                Pause(State.Holds.Pauses.Count < Holds.MaxPauses ? tool : "*", actor, reason, cause.Id);
                break;
            case RuleAction.RevokeKey when cause.Key is { } key:
                if (rule.Name is RuleBook.DailyLimit or RuleBook.MaxUses)
                {
                    commit.Add(Record(
                        EventTypes.KeyLimitReached,
                        cause.ToHead(reason: reason),
                        actor,
                        json => json.AddObject("stats", State.Keys.Find(key)!.On(Now), SessionKeyInfo.WriteStats)));
                }

                EndKey(key, SessionKeyStatus.Revoked, actor, reason, cause.Id);
                break;
        }
    }
}
