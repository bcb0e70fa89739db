using Sealbook.Guard.State;
using Sealbook.Settings;

namespace Sealbook.Guard.Classifying;

/// <summary>
/// What the guard must know of an intent or an event, worked out before the commit lock. It comes from the caller's
/// own values, so that redaction can neither hide a key or an amount from the guard nor make two keys one. Where a
/// server's client has already hidden one, the guard takes the strictest reading. It is never written or printed.
/// </summary>
internal sealed record Call
{
    /// <summary>The tool, or the type of an operation that has none.</summary>
    public ToolName? Name { get; init; }

    public string? Key { get; init; }

    public decimal? Usd { get; init; }

    /// <summary>Whether its arguments may hold an amount that could not be read.</summary>
    public bool HasUnreadAmount { get; init; }

    public long? ChainId { get; init; }

    /// <summary>The contract in the arguments and the one that the caller declared. Null for one that cannot be read.</summary>
    public IReadOnlyList<string?> Contracts { get; init; } = [];

    /// <summary>The tier after escalation.</summary>
    public Tier? Tier { get; init; }

    public bool IsEscalated { get; init; }

    /// <summary>Whether it may run while the log is read-only.</summary>
    public bool IsRead { get; init; }

    public bool IsViolation { get; init; }

    /// <summary>Set when its rule alone refuses it.</summary>
    public Refusal? Refusal { get; init; }

    /// <summary>The counters of the rules that it matches as far as can be told yet.</summary>
    public IReadOnlyList<string> Counters { get; init; } = [];

    /// <summary>Null when no grant may stand in for its confirmation.</summary>
    public GrantCoverage? Coverage { get; init; }

    /// <summary>The hash of the agent session that this event ends.</summary>
    public string? EndsSession { get; init; }

    public bool NeedsConfirmation => Tier is Sealbook.Tier.One or Sealbook.Tier.Two;
}
