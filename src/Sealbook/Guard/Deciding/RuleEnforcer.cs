using Sealbook.Events;
using Sealbook.Guard.Classifying;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard.Deciding;

/// <summary>Fires the rules that a record has set off, in the same commit, and carries out their actions.</summary>
internal sealed class RuleEnforcer(GuardLog log, MatchCounter counter, KeyDesk keys, HoldDesk holds)
{
    private KeyLedger Keys => log.State.Keys;

    /// <summary>Fires a built-in rule whose cause the guard has detected, unless the settings turn it off.</summary>
    public void Fire(string name, Cause cause, string reason)
    {
        if (log.Policy.Rules.Detected(name) is { } rule)
        {
            Fire(rule, cause, reason, clears: []);
        }
    }

    public void FireCounted(GuardNote note, Cause cause)
    {
        for (var i = 0; i < note.Hits.Count; i++)
        {
            if (counter.Reached(note.Hits[i]) is var (rule, counters))
            {
                Fire(rule, cause, rule.Describe(), counters);
            }
        }
    }

    public void FireAfter(Closing closing)
    {
        if (closing.HasCountedMore)
        {
            FireIfOverLimit(closing.Cause);
        }

        if (closing.UnderKey is { } outcome)
        {
            FireIfOverBalance(outcome, closing.Cause);
        }

        FireCounted(closing.Note, closing.Cause);
    }

    public void FireIfOverLimit(Cause cause)
    {
        if (Keys.LiveSuccessorOf(cause.Key) is { } key && Spending.LimitRefusal(key.On(log.Now), usd: 0, uses: 0) is { } passed)
        {
            Fire(passed.Trips!, cause with { Key = key.Id }, passed.Reason);
        }
    }

    public void FireIfOverBalance(AuditEvent item, Cause cause)
    {
        if (Keys.Live.Find(cause.Key)?.MaxBalance is { } most
            && Balance.ReportedBy(item) is { } reported
            && Balance.ProblemWith(reported, most) is { } problem)
        {
            Fire(BuiltInRules.MaxBalance, cause, problem);
        }
    }

    public void FireIfUnlisted(Call call, Cause cause)
    {
        if (call.Contracts.Count == 0)
        {
            return;
        }

        var (allowed, list) = Keys.Find(call.Key)?.AllowedContracts is { Count: > 0 } own
            ? (own, "that its session key lists")
            : (log.Settings.AllowedContracts, "in guard.allowed_contracts");
        if (!Spending.AreAllowed(call.Contracts, allowed))
        {
            Fire(BuiltInRules.UnlistedContract, cause, $"a call's contract is not among those {list}");
        }
    }

    public void FireIfApproverOffline()
    {
        if (log.State.Holds is { HasLapsed: false } current && current.IsOffline(log.Settings, log.Now))
        {
            var limit = Duration.Format(log.Settings.ApproverOfflineAfter);
            Fire(BuiltInRules.ApproverOffline, Cause.None, $"the approver's heartbeat is over {limit} old");
        }
    }

    private static bool RecordsLimit(Rule rule) => rule switch
    {
        { Counts: true } => false,
        { Name: BuiltInRules.DailyLimit or BuiltInRules.MaxUses } => rule.Action == RuleAction.RevokeKey,
        _ => rule.Name == BuiltInRules.MaxBalance,
    };

    private void Fire(Rule rule, Cause cause, string reason, string[] clears)
    {
        if (counter.IsInEffect(rule, cause))
        {
            return;
        }

        var actor = new Actor($"rule:{rule.Name}", IsPerson: false);
        var head = cause.ToHead(reason: reason);
        var anomaly = log.Record(
            EventTypes.Anomaly, head, actor, json => json.Add("rule", rule.Name).Add("action", rule.Action.Word()));
        log.AddNotice(anomaly.WithDefault(Member.Settings, log.Policy.Id), new GuardNote { Clears = clears });
        if (RecordsLimit(rule) && Keys.Find(cause.Key) is { } key)
        {
            log.Add(log.Record(
                EventTypes.KeyLimitReached, head, actor, json => json.AddObject(
                    "stats", key.On(log.Now), SessionKeyInfo.WriteStats)));
        }

        Act(rule, cause, actor, reason);
    }

    private void Act(Rule rule, Cause cause, Actor actor, string reason)
    {
        switch (rule.Action)
        {
            case RuleAction.Stop:
                holds.Stop(actor, reason, cause.Id);
                break;
            case RuleAction.ReadOnly:
                holds.GoReadOnly(
                    actor, reason, cause.Id, until: rule.Name == BuiltInRules.ApproverOffline ? "heartbeat" : "resume");
                break;
            case RuleAction.PauseTool when cause.Tool is { } tool:
                holds.Pause(tool, actor, reason, cause.Id);
                break;
            case RuleAction.RevokeKey when cause.Key is { } key:
                keys.End(key, SessionKeyStatus.Revoked, actor, reason, cause.Id);
                break;
        }
    }
}
