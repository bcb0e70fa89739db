using Sealbook.Events;

namespace Sealbook.Query.Filters;

/// <summary>How a filter's value is compared.</summary>
internal enum Comparison
{
    Exact,
    Glob,
    Prefix,
    AtLeast,
    AtMost,

    /// <summary>Given without a value. If it has a member, that must be true.</summary>
    Switch,
    Time,
    Search,
}

/// <summary>One name that a filter can have: a flag without its dashes, or a query parameter.</summary>
/// <param name="Name">The name.</param>
/// <param name="Help">What it selects.</param>
/// <param name="Comparison">How its value is compared.</param>
/// <param name="Members">The members that it looks at. One match is enough.</param>
internal sealed record Facet(string Name, string Help, Comparison Comparison, params Member[] Members)
{
    public static IReadOnlyList<Facet> All { get; } =
    [
        new("type", "The event type; takes globs", Comparison.Glob, Member.Type),
        new("tool", "The tool; takes globs", Comparison.Glob, Member.Tool),
        new("tier", "The tier", Comparison.Exact, Member.Tier),
        new("effective-tier", "The tier after escalation", Comparison.Exact, Member.EffectiveTier),
        new("level", "The level", Comparison.Exact, Member.Level),
        new("risk", "The risk", Comparison.Exact, Member.Risk),
        new("result", "The result, such as success, denied or pending", Comparison.Exact, Member.Result),
        new("user", "The user or username", Comparison.Exact, Member.User, Member.Username),
        new("actor", "The user, agent, device or connection", Comparison.Exact,
            Member.User, Member.Agent, Member.Device, Member.Connection),
        new("channel", "The channel", Comparison.Exact, Member.Channel),
        new("session", "The session", Comparison.Exact, Member.Session),
        new("parent-session", "The session that spawned it", Comparison.Exact, Member.ParentSession),
        new("session-key", "The session key", Comparison.Exact, Member.SessionKey),
        new("chain", "The chain id", Comparison.Exact, Member.ChainId),
        new("trace", "The trace", Comparison.Exact, Member.Trace),
        new("proposal", "The proposal", Comparison.Exact, Member.Proposal),
        new("module", "The module", Comparison.Exact, Member.Module),
        new("manifest", "The manifest, or either side of a migration", Comparison.Exact, Member.Manifest),
        new("caused-by", "The id of its cause", Comparison.Exact, Member.CausedBy),
        new("source", "The runtime that it was imported from", Comparison.Exact, Member.Source),
        new("source-id", "Its id in that runtime", Comparison.Exact, Member.SourceId),
        new("via", "The id of the token that wrote it through a server", Comparison.Exact, Member.Via),
        new("id", "Its id, or the start of it", Comparison.Prefix, Member.Id),
        new("violations-only", "Only rows where a policy was broken", Comparison.Switch, Member.Violation),
        new("search", "Text in any value, in any letter case", Comparison.Search),
        new("since", "From this time: 24h, 7d, today, a date or RFC 3339", Comparison.Time),
        new("until", "Up to this time; a date includes that day", Comparison.Time),
        new("from-tick", "From this logical time", Comparison.AtLeast, Member.Tick),
        new("to-tick", "Up to this logical time", Comparison.AtMost, Member.Tick),
        new("all", "Include Sealbook's own log.* records", Comparison.Switch),
    ];

    private static string[] Sources => ["owliabot", "zeroclaw", "astrid", "agent-world", "homeagent"];

    /// <summary>The value as records spell it.</summary>
    /// <exception cref="AuditException">No record could have it.</exception>
    public string Normalize(string value, TimeProvider time)
    {
        if (value.Length == 0 && Comparison != Comparison.Switch)
        {
            throw AuditException.Invalid($"--{Name} needs a value");
        }

        return Comparison switch
        {
            Comparison.Time => TimeText.Normalize(Name, value, time),
            Comparison.Exact when Members is [Member.Source] =>
                Array.Find(Sources, source => source.Equals(value, StringComparison.OrdinalIgnoreCase))
                ?? throw AuditException.Invalid($"--{Name} must be one of {string.Join(", ", Sources)}"),
            Comparison.Prefix => value.Trim().ToUpperInvariant(),
            Comparison.Switch => value is "" or "1" ? "true" : Spell(MemberInfo.Of(Member.Violation), value),
            _ when Members is [var only] && MemberInfo.Of(only) is { Kind: MemberKind.Word or MemberKind.Integer } info =>
                Spell(info, value),
            _ => value,
        };
    }

    private string Spell(MemberInfo info, string value)
    {
        try
        {
            return MemberValue.ToText(info, MemberValue.FromText(info, value));
        }
        catch (AuditException)
        {
            var hint = value.Contains(',', StringComparison.Ordinal) ? "; repeat it for several values" : "";
            throw AuditException.Invalid($"--{Name} must be {MemberValue.Expected(info)}{hint}");
        }
    }
}
