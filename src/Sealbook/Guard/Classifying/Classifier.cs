using Sealbook.Events;
using Sealbook.Guard.Deciding;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Guard.Classifying;

/// <summary>A call as it is to be recorded, and what the guard must know of it.</summary>
/// <param name="Item">With its rule's tier, level, risk and amount.</param>
/// <param name="Capture">How much of its arguments its rule lets a record hold, if the rule says.</param>
/// <param name="Call">Null for an event that the guard has nothing to learn from.</param>
internal readonly record struct Classified(AuditEvent Item, Capture? Capture, Call? Call);

/// <summary>The part of a decision that needs no state, so that it is made on the caller's thread.</summary>
internal sealed class Classifier(AuditSettings settings, RuleBook rules, KeyedHasher hasher, Action<string> warn)
{
    public Classified Classify(
        AuditEvent given, string type, AuditResult result, Level? hint = null, Func<string?>? workspace = null)
    {
        if (given.Source is not null)
        {
            return new Classified(given, null, null);
        }

        var isIntent = result == AuditResult.Pending;
        var tool = given.Tool ?? (isIntent ? type : null);
        ToolName? name = tool is null ? null : new ToolName(tool, given.Server);
        var verdict = new ToolVerdict(given, name, settings.Tools);
        var item = verdict.Classified(hint, isIntent);
        var contracts = verdict.Contracts();
        var counters = CountersOf(item, type, result, verdict.EffectiveTier);
        var endsSession = type is "session.ended" or "session.killed" ? HashOf("session", item.Session) : null;
        var concernsGuard = isIntent || counters.Count + contracts.Length > 0 || item.SessionKey is not null
            || endsSession is not null;
        if (!concernsGuard)
        {
            return new Classified(item, verdict.Rule?.Capture, null);
        }

        // A grant covers any arguments, so it must not cover a call that its amount alone would hold.
        var mayHaveGrant = isIntent && verdict is { EffectiveTier: Tier.Two, IsOverThreshold: false };
        var call = new Call
        {
            Name = name,
            Key = item.SessionKey,
            Usd = item.AmountUsd,
            HasUnreadAmount = verdict.HasUnreadAmount,
            ChainId = item.ChainId,
            Contracts = contracts,
            Tier = verdict.EffectiveTier,
            IsEscalated = verdict.IsEscalated,
            IsRead = verdict.IsRead(hint),
            IsViolation = item.Violation == true,
            Refusal = verdict.Refusal,
            Counters = counters,
            Coverage = mayHaveGrant ? CoverageOf(item, type, workspace?.Invoke()) : null,
            EndsSession = endsSession,
        };
        return new Classified(item, verdict.Rule?.Capture, call);
    }

    /// <summary>The counters of the rules that a record matches or, if it is an intent, may yet match.</summary>
    public IReadOnlyList<string> CountersOf(AuditEvent item, string type, AuditResult result, Tier? tier = null)
    {
        List<string>? counters = null;
        foreach (var rule in rules.Counting)
        {
            if (MayMatch(rule, item, type, result, tier) && CounterOf(rule, item, type) is { } counter && Passes(rule, item))
            {
                counters ??= [];
                counters.Add(counter);
            }
        }

        return counters ?? (IReadOnlyList<string>)[];
    }

    private static bool MayMatch(Rule rule, AuditEvent item, string type, AuditResult result, Tier? tier)
    {
        var hasEnded = result != AuditResult.Pending;
        var mayEndSo = (rule.CountsRefusals, hasEnded) switch
        {
            (true, true) => Evidence.Answer(item, type, result) is not null,
            (true, false) => tier is Tier.One or Tier.Two || item.SessionKey is not null,
            (false, true) => Rule.AllMet(rule.After, item, type, result),
            (false, false) => true,
        };
        return mayEndSo && Rule.AllMet(rule.Before, item, type, result);
    }

    /// <summary>Null when the call lacks the member whose values the rule counts apart.</summary>
    private string? CounterOf(Rule rule, AuditEvent item, string type)
    {
        if (rule.Per is not { } per)
        {
            return rule.Name;
        }

        var value = per.Member == Member.Type ? type : item[per.Member];
        var hash = value is null ? null : HashOf(per.Name, MemberValue.ToText(per, value));
        return hash is null ? null : $"{rule.Name}:{hash[..16]}";
    }

    private bool Passes(Rule rule, AuditEvent item)
    {
        try
        {
            return rule.Where?.Invoke(item) ?? true;
        }
        catch (Exception error)
        {
            warn($"the rule {rule.Name} threw, so the call counts as a match: {error.Message}");
            return true;
        }
    }

    // Redaction makes many names one, so no grant rests on a name that a client has hidden.
    private GrantCoverage? CoverageOf(AuditEvent item, string type, string? workspace)
    {
        var subject = Payload.Of(
            json => json.Add("type", type).Add("server", item.Server).Add("tool", item.Tool).Add("user", item.User));
        if (Glob.IsPartlyHidden(subject.ToString()))
        {
            return null;
        }

        var session = Glob.IsPartlyHidden(item.Session) ? null : item.Session;
        return new GrantCoverage(
            HashOf("subject", subject.ToString())!, HashOf("session", session), HashOf("workspace", workspace));
    }

    private string? HashOf(string kind, string? value) =>
        string.IsNullOrEmpty(value) ? null : hasher.Hash(new JsonBuffer().Add(kind, value).Span)[..32];
}
