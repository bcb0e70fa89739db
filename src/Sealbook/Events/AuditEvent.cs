using System.Text;
using Sealbook.Events;

namespace Sealbook;

/// <summary>
/// Something to record: an event, an operation's intent or its outcome. Set the members that apply.
/// The classes in <c>Sealbook.Events</c> fill in the type and fields of the common ones.
/// </summary>
public class AuditEvent
{
    private readonly object?[] _members = new object?[MemberInfo.Count];

    /// <summary>Creates an event whose type comes from its initialiser, or an outcome, which needs none.</summary>
    public AuditEvent()
    {
    }

    /// <summary>Creates an event of a type, with its payload.</summary>
    public AuditEvent(string type, Payload? parameters = null)
    {
        Type = type;
        Params = parameters;
    }

    /// <summary>One line for people, such as "Called tool filesystem:read_file". It is not redacted until recorded.</summary>
    public string Description => EventCatalogue.Describe(this);

    /// <summary>
    /// A dotted name such as <c>file.write</c>. It defaults to <c>tool.call</c> when <see cref="Tool"/> is set.
    /// </summary>
    public string? Type
    {
        get => (string?)this[Member.Type] ?? (Tool is null ? null : EventTypes.ToolCall);
        init => this[Member.Type] = value;
    }

    /// <summary>How it ended. Left out, it is <c>success</c>, or what a type such as <c>rbac.denied</c> implies.</summary>
    public AuditResult? Result { get => (AuditResult?)this[Member.Result]; init => this[Member.Result] = value; }

    /// <summary>The tool that was called.</summary>
    public string? Tool { get => (string?)this[Member.Tool]; init => this[Member.Tool] = value; }

    /// <summary>The MCP server or capsule that has the tool.</summary>
    public string? Server { get => (string?)this[Member.Server]; init => this[Member.Server] = value; }

    /// <summary>The declared tier.</summary>
    public Tier? Tier { get => (Tier?)this[Member.Tier]; init => this[Member.Tier] = value; }

    /// <summary>The tier after escalation.</summary>
    public Tier? EffectiveTier { get => (Tier?)this[Member.EffectiveTier]; init => this[Member.EffectiveTier] = value; }

    /// <summary>Whether it reads, writes or signs.</summary>
    public Level? Level { get => (Level?)this[Member.Level]; init => this[Member.Level] = value; }

    /// <summary>How much harm it could do.</summary>
    public Risk? Risk { get => (Risk?)this[Member.Risk]; init => this[Member.Risk] = value; }

    /// <summary>True when a policy was broken.</summary>
    public bool? Violation { get => (bool?)this[Member.Violation]; init => this[Member.Violation] = value; }

    /// <summary>The principal on whose behalf it was done. Absent for the system.</summary>
    public string? User { get => (string?)this[Member.User]; init => this[Member.User] = value; }

    /// <summary>The principal's display name.</summary>
    public string? Username { get => (string?)this[Member.Username]; init => this[Member.Username] = value; }

    /// <summary>Where the request came from.</summary>
    public string? Channel { get => (string?)this[Member.Channel]; init => this[Member.Channel] = value; }

    /// <summary>The agent that acted.</summary>
    public string? Agent { get => (string?)this[Member.Agent]; init => this[Member.Agent] = value; }

    /// <summary>The role it acted in.</summary>
    public string? Role { get => (string?)this[Member.Role]; init => this[Member.Role] = value; }

    /// <summary>The caller's device.</summary>
    public string? Device { get => (string?)this[Member.Device]; init => this[Member.Device] = value; }

    /// <summary>The caller's connection.</summary>
    public string? Connection { get => (string?)this[Member.Connection]; init => this[Member.Connection] = value; }

    /// <summary>The agent session.</summary>
    public string? Session { get => (string?)this[Member.Session]; init => this[Member.Session] = value; }

    /// <summary>The session that started this one.</summary>
    public string? ParentSession { get => (string?)this[Member.ParentSession]; init => this[Member.ParentSession] = value; }

    /// <summary>The trace id. Left out, it is taken from the current <see cref="System.Diagnostics.Activity"/>.</summary>
    public string? Trace { get => (string?)this[Member.Trace]; init => this[Member.Trace] = value; }

    /// <summary>The host's id for the request.</summary>
    public string? Request { get => (string?)this[Member.Request]; init => this[Member.Request] = value; }

    /// <summary>The id of what caused it.</summary>
    public string? CausedBy { get => (string?)this[Member.CausedBy]; init => this[Member.CausedBy] = value; }

    /// <summary>The governance proposal it belongs to.</summary>
    public string? Proposal { get => (string?)this[Member.Proposal]; init => this[Member.Proposal] = value; }

    /// <summary>The module it concerns.</summary>
    public string? Module { get => (string?)this[Member.Module]; init => this[Member.Module] = value; }

    /// <summary>The manifest it concerns.</summary>
    public string? Manifest { get => (string?)this[Member.Manifest]; init => this[Member.Manifest] = value; }

    /// <summary>The id of the session key it acts under.</summary>
    public string? SessionKey { get => (string?)this[Member.SessionKey]; init => this[Member.SessionKey] = value; }

    /// <summary>Which key signs the transaction.</summary>
    public SignerTier? SignerTier { get => (SignerTier?)this[Member.SignerTier]; init => this[Member.SignerTier] = value; }

    /// <summary>What it spends, in US dollars.</summary>
    public decimal? AmountUsd { get => (decimal?)this[Member.AmountUsd]; init => this[Member.AmountUsd] = value; }

    /// <summary>The chain's id.</summary>
    public long? ChainId { get => (long?)this[Member.ChainId]; init => this[Member.ChainId] = value; }

    /// <summary>The contract's address.</summary>
    public string? Contract { get => (string?)this[Member.Contract]; init => this[Member.Contract] = value; }

    /// <summary>The transaction's hash.</summary>
    public string? TxHash { get => (string?)this[Member.TxHash]; init => this[Member.TxHash] = value; }

    /// <summary>The block that holds the transaction.</summary>
    public long? BlockNumber { get => (long?)this[Member.BlockNumber]; init => this[Member.BlockNumber] = value; }

    /// <summary>The gas that the transaction used.</summary>
    public long? GasUsed { get => (long?)this[Member.GasUsed]; init => this[Member.GasUsed] = value; }

    /// <summary>The price of one unit of gas, in the host's unit.</summary>
    public decimal? GasPrice { get => (decimal?)this[Member.GasPrice]; init => this[Member.GasPrice] = value; }

    /// <summary>The cost of the gas, in US dollars.</summary>
    public decimal? GasUsd { get => (decimal?)this[Member.GasUsd]; init => this[Member.GasUsd] = value; }

    /// <summary>How long it took. For an operation, the log measures it when it is left out.</summary>
    public decimal? DurationMs { get => (decimal?)this[Member.DurationMs]; init => this[Member.DurationMs] = value; }

    /// <summary>A command's exit status.</summary>
    public long? ExitCode { get => (long?)this[Member.ExitCode]; init => this[Member.ExitCode] = value; }

    /// <summary>What is left of the caller's rate limit.</summary>
    public long? RateLimitRemaining
    {
        get => (long?)this[Member.RateLimitRemaining];
        init => this[Member.RateLimitRemaining] = value;
    }

    /// <summary>When it happened, if that is not when it was recorded.</summary>
    public DateTimeOffset? At { get => (DateTimeOffset?)this[Member.At]; init => this[Member.At] = value; }

    /// <summary>Logical time.</summary>
    public long? Tick { get => (long?)this[Member.Tick]; init => this[Member.Tick] = value; }

    /// <summary>The runtime that an imported record came from.</summary>
    public string? Source { get => (string?)this[Member.Source]; internal init => this[Member.Source] = value; }

    /// <summary>The event's id in the system it came from.</summary>
    public string? SourceId { get => (string?)this[Member.SourceId]; init => this[Member.SourceId] = value; }

    /// <summary>The arguments, or the event's payload.</summary>
    public Payload? Params { get => (Payload?)this[Member.Params]; init => this[Member.Params] = value; }

    /// <summary>Free-form detail.</summary>
    public Payload? Details { get => (Payload?)this[Member.Details]; init => this[Member.Details] = value; }

    /// <summary>Why it was refused.</summary>
    public string? Reason { get => (string?)this[Member.Reason]; init => this[Member.Reason] = value; }

    /// <summary>What went wrong.</summary>
    public string? Error { get => (string?)this[Member.Error]; init => this[Member.Error] = value; }

    /// <summary>The caller's address.</summary>
    public string? Ip { get => (string?)this[Member.Ip]; init => this[Member.Ip] = value; }

    /// <summary>Why it was allowed.</summary>
    public Authorization? Authorization
    {
        get => (Authorization?)this[Member.Authorization];
        init => this[Member.Authorization] = value;
    }

    /// <summary>The confirmation that was asked for.</summary>
    public Confirmation? Confirmation
    {
        get => (Confirmation?)this[Member.Confirmation];
        init => this[Member.Confirmation] = value;
    }

    internal object? this[Member member]
    {
        get => _members[(int)member];
        set => _members[(int)member] = value;
    }

    /// <summary>Reads a flat JSON object. Unknown members go into <see cref="Details"/>.</summary>
    /// <exception cref="AuditException">The JSON is malformed or past a limit, or a member has the wrong type.</exception>
    public static AuditEvent Parse(string json) => EventParser.Parse(Encoding.UTF8.GetBytes(json));

    /// <inheritdoc cref="Parse(string)"/>
    public static AuditEvent Parse(ReadOnlySpan<byte> utf8Json) => EventParser.Parse(utf8Json);

    /// <summary>A copy with one member changed. A caller's own event is never modified.</summary>
    internal AuditEvent With(Member member, object? value) => With([(member, value)]);

    /// <summary>A copy with several members changed.</summary>
    internal AuditEvent With(ReadOnlySpan<(Member Member, object? Value)> changes)
    {
        var copy = new AuditEvent();
        _members.CopyTo(copy._members, 0);
        foreach (var (member, value) in changes)
        {
            copy[member] = value;
        }

        return copy;
    }
}
