using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Guard.Classifying;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Guard;

/// <summary>One version of the settings, ready to classify and redact what callers give. Any thread may use it.</summary>
internal sealed class Policy
{
    private const int IdLength = 12;
    private const int PairHashLength = 24;

    private readonly KeyedHasher _hasher;

    public Policy(AuditSettings settings, SecretFilter filter, KeyedHasher hasher, TimeProvider time, Action<string> warn)
    {
        _hasher = hasher;
        Settings = settings;
        Recorded = new RecordedSettings(settings, hasher);
        Id = Recorded.Hash[..IdLength];
        Rules = new RuleBook(settings.Rules);
        Classifier = new Classifier(settings, Rules, hasher, warn);
        Drafter = new Drafter(settings, new Redactor(filter, settings.Redaction, hasher), time);
    }

    public AuditSettings Settings { get; }

    public RecordedSettings Recorded { get; }

    /// <summary>The start of its <c>settingsHash</c>, which each record that it decides carries as <c>settings</c>.</summary>
    public string Id { get; }

    /// <summary>Whether the log shows these settings before what they decide. Only the thread that commits uses it.</summary>
    public bool IsRecorded { get; set; }

    public RuleBook Rules { get; }

    public Classifier Classifier { get; }

    public Drafter Drafter { get; }

    /// <summary>A caller's event, or null when the settings skip it.</summary>
    public Entry? Event(AuditEvent item)
    {
        var type = EventTypes.RequireCallerType(item);
        var result = Implied.Result(item, type);
        var classified = Classifier.Classify(Implied.Members(item, type), type, result);
        return IsSkipped(classified, type) ? null : EntryOf(classified, type, result);
    }

    /// <param name="item">The intent.</param>
    /// <param name="hint">See <see cref="BeginOptions.LevelHint"/>.</param>
    /// <param name="workspace">Asked only if a grant could cover the call.</param>
    public Entry Intent(AuditEvent item, Level? hint, Func<string?> workspace)
    {
        if (item.Result is not (null or AuditResult.Pending))
        {
            throw AuditException.Invalid(
                "member \"result\" of an intent must be pending or absent; give the result when it finishes");
        }

        var type = EventTypes.RequireCallerType(item);
        var classified = Classifier.Classify(Implied.Members(item, type), type, AuditResult.Pending, hint, workspace);
        MemberSpelling.RequireReadableTerms(classified.Item);
        return EntryOf(classified, type, AuditResult.Pending);
    }

    /// <summary>An agent's request for a session key, which is always Tier 1.</summary>
    public Entry KeyRequest(SessionKeyOptions terms, string agent)
    {
        var head = new AuditEvent { Tier = Tier.One, Level = Level.Write, User = agent, ChainId = terms.ChainId };
        var draft = Drafter.Own(
            EventTypes.KeyRequest, head, AuditResult.Pending, json => terms.WriteMembers(json, Settings.Guard));
        var call = new Call { Name = new ToolName(EventTypes.KeyRequest, null), Tier = Tier.One };
        return new Entry(this, draft.WithDefault(Member.Settings, Id), call);
    }

    /// <summary>The hashes that a record holds of a hook's key. Calls through different tokens never pair.</summary>
    public Pairing Pair(HookKey key, string? via)
    {
        return new Pairing(
            Hash("session", key.Session),
            key.Agent is null ? null : Hash("agent", key.Agent),
            key.Call is null ? null : Hash("call", key.Call),
            Hash("shape", $"{key.Shape} {key.Agent}"),
            Hash("route", key.Route));

        string Hash(string kind, string value) =>
            _hasher.Hash(new JsonBuffer().String(kind).String(key.Session).String(value).Add("via", via).Span)[..PairHashLength];
    }

    private Entry EntryOf(Classified classified, string type, AuditResult result)
    {
        var decidedBy = result == AuditResult.Pending && classified.Call is not null ? Id : null;
        var draft = Drafter.Prepare(classified.Item, type, result, capture: classified.Capture, settingsId: decidedBy);
        return new Entry(this, draft, classified.Call);
    }

    private bool IsSkipped(Classified classified, string type)
    {
        if (Settings.Record.Skip.Count == 0)
        {
            return false;
        }

        var item = classified.Item;
        var feedsRules = classified.Call is { Counters.Count: > 0 } or { Contracts.Count: > 0 };
        var isConfirmed = item.Tier is Tier.One or Tier.Two || item.EffectiveTier is Tier.One or Tier.Two;
        var spends = item is not { SessionKey: null, AmountUsd: null, TxHash: null };
        var matters = feedsRules || isConfirmed || spends || item.Result == AuditResult.Pending;
        return !matters && Settings.Record.Skip.Any(pattern => Glob.Matches(pattern, type));
    }
}
