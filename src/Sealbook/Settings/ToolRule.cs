namespace Sealbook.Settings;

/// <summary>A <c>[[tools]]</c> table. The first that matches a call classifies it, and a caller can only be stricter.</summary>
public sealed record ToolRule
{
    /// <summary>Creates a rule for the tools whose name matches a glob.</summary>
    public ToolRule(string match) => Match = match;

    /// <summary>A glob for the tool's name. An operation without a tool is matched by its type.</summary>
    public string Match { get; }

    /// <summary>A glob that the call's server must match too.</summary>
    public string? Server { get; init; }

    /// <summary>How much confirmation the call needs.</summary>
    public Tier? Tier { get; init; }

    /// <summary>What the call can do.</summary>
    public Level? Level { get; init; }

    /// <summary>How much harm the call could do.</summary>
    public Risk? Risk { get; init; }

    /// <summary>Where the amount is, such as <c>params.amount</c>. A call without an amount is then refused.</summary>
    public string? AmountUsd { get; init; }

    /// <summary>Where the contract's address is, such as <c>params.to</c>.</summary>
    public string? Contract { get; init; }

    /// <summary>Refuses every call.</summary>
    public bool Deny { get; init; }

    /// <summary>A call for more than this moves to a stricter tier.</summary>
    public decimal? EscalateAboveUsd { get; init; }

    /// <summary>That tier. The default is Tier 1 for a Tier 2 call, and Tier 2 for any other.</summary>
    public Tier? EscalateTo { get; init; }

    /// <summary>How much of these calls' <c>params</c> is stored, in place of <see cref="RecordSettings.Capture"/>.</summary>
    public Capture? Capture { get; init; }

    /// <summary>How much it restricts a call: zero for a rule that only describes one.</summary>
    internal int Strictness => this switch
    {
        { Deny: true } => 4,
        { Tier: Sealbook.Tier.One } => 3,
        { Tier: Sealbook.Tier.Two } => 2,
        { AmountUsd: not null } or { Contract: not null } or { EscalateAboveUsd: not null } => 1,
        { Capture: Settings.Capture.Hash or Settings.Capture.None } or { Level: Sealbook.Level.Sign } => 1,
        _ => 0,
    };

    internal bool AppliesTo(ToolName name) =>
        (Server is null || (name.Server is not null && Glob.Matches(Server, name.Server))) && name.IsNamedBy(Match);

    internal bool MayBeMeantFor(ToolName name) =>
        (Server is null || (name.Server is not null && Glob.MayMatch(Server, name.Server, ignoreCase: true)))
            && name.MayBeMeantBy(Match);

    internal (string Key, string Problem)? FirstProblem() => this switch
    {
        { Match: null or "" } => ("match", "is required: a tool's name, or a glob such as \"transfer*\""),
        { AmountUsd: { } path } when !ParamPath.IsValid(path) => ("amount_usd", "must be a path such as \"params.amount\""),
        { Contract: { } path } when !ParamPath.IsValid(path) => ("contract", "must be a path such as \"params.to\""),
        { EscalateAboveUsd: < 0 } => ("escalate_above_usd", "must not be negative"),
        { EscalateTo: not (null or Sealbook.Tier.One or Sealbook.Tier.Two) } => ("escalate_to", "must be 1 or 2"),
        { EscalateTo: not null, EscalateAboveUsd: null } => ("escalate_to", "needs escalate_above_usd"),
        _ => null,
    };
}
