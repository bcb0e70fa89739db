using Sealbook.Events;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Guard;

/// <summary>A call as it is to be recorded, and what the guard must know of it.</summary>
internal readonly record struct Classified(AuditEvent Item, Capture? Capture, Call? Call);

/// <summary>The part of a decision that needs no state, so that it is made on the caller's thread.</summary>
internal sealed class Classifier(AuditSettings settings, KeyedHasher hasher, string? workspace, Action<string> warn)
{
    public RuleBook Rules { get; } = new(settings.Rules);

    /// <summary>The <see cref="Call"/> is null for an event that the guard has nothing to learn from.</summary>
    public Classified Classify(AuditEvent given, string type, AuditResult result, BeginOptions options)
    {
        if (given.Source is not null)
        {
            return new Classified(given, null, null);
        }

        var isIntent = result == AuditResult.Pending;
        var name = given.Tool ?? (isIntent ? type : null);
        var rule = RuleFor(name, given.Server);
        var tool = new ToolClassifier(given, rule, options.LevelHint, isIntent);
        var (item, contracts) = (tool.Item, tool.Contracts);
        var counters = CountersOf(item, type, result, tool.EffectiveTier);
        var endsSession = type is "session.ended" or "session.killed" ? HashOf("session", item.Session) : null;
        var isPlain = !isIntent && counters is null && contracts.Length == 0 && (item.SessionKey ?? endsSession) is null;
        return new Classified(item, rule?.Capture, isPlain ? null : new Call
        {
            Name = name,
            Key = item.SessionKey,
            Usd = item.AmountUsd,
            ChainId = item.ChainId,
            Contracts = contracts,
            Tier = tool.EffectiveTier,
            IsEscalated = tool.IsEscalated,
            IsRead = tool.IsRead,
            IsViolation = item.Violation == true,
            Refusal = tool.Refusal,
            Counters = counters ?? (IReadOnlyList<string>)[],

            // A grant covers any arguments, so it must not cover a call that is held for its amount.
            Reach = isIntent && tool is { EffectiveTier: Tier.Two, IsEscalated: false } ? ReachOf(item, type, options) : null,
            EndsSession = endsSession,
        });
    }

    private static string? CurrentFolder() => Platform.Paths.WorkingFolder;

    private ToolRule? RuleFor(string? name, string? server)
    {
        for (var i = 0; name is not null && i < settings.Tools.Count; i++)
        {
            var rule = settings.Tools[i];
            var isServer = rule.Server is null || (server is not null && Glob.Matches(rule.Server, server));
            if (isServer && Glob.Matches(rule.Match, name))
            {
                return rule;
            }
        }

        return null;
    }

    private List<string>? CountersOf(AuditEvent item, string type, AuditResult result, Tier? tier)
    {
        List<string>? counters = null;
        foreach (var rule in Rules.Counting)
        {
            var mayMatch = !rule.CountsRefusals ? result == AuditResult.Pending || Rule.AllMet(rule.After, item, type, result)
                : result == AuditResult.Pending ? tier is Tier.One or Tier.Two || item.SessionKey is not null
                : Evidence.Answer(item, type, result) is not null;
            if (mayMatch && Rule.AllMet(rule.Before, item, type, result) && CounterOf(rule, item, type) is { } counter
                && Passes(rule, item))
            {
                (counters ??= []).Add(counter);
            }
        }

        return counters;
    }

    private string? CounterOf(Rule rule, AuditEvent item, string type) => rule.Per is not { } per ? rule.Name
        : (per.Member == Member.Type ? type : item[per.Member]) is { } value
            && HashOf(per.Name, MemberValue.ToText(per, value)) is { } hash
            ? $"{rule.Name}:{hash[..16]}"
        : null;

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

    private GrantReach ReachOf(AuditEvent item, string type, BeginOptions options)
    {
        var subject = Payload.Of(json =>
            json.Add("type", type).Add("server", item.Server).Add("tool", item.Tool).Add("user", item.User));
        return new GrantReach(
            HashOf("subject", subject.ToString())!,
            HashOf("session", item.Session),
            HashOf("workspace", options.Workspace ?? workspace ?? CurrentFolder()));
    }

    private string? HashOf(string kind, string? value) =>
        string.IsNullOrEmpty(value) ? null : hasher.Hash(new JsonBuffer().Add(kind, value).Span)[..32];
}
