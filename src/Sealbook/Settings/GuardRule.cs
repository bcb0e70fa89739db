using Sealbook.Events;

namespace Sealbook.Settings;

/// <summary>What a rule does when it fires. Each also records <c>guard.anomaly</c>, which is notified.</summary>
public enum RuleAction
{
    /// <summary>Nothing more.</summary>
    Notify,

    /// <summary>Revokes the session key of the call that set it off.</summary>
    RevokeKey,

    /// <summary>Pauses that call's tool.</summary>
    PauseTool,

    /// <summary>Refuses everything but reads.</summary>
    ReadOnly,

    /// <summary>The emergency stop.</summary>
    Stop,
}

/// <summary>A <c>[[rules]]</c> table. Under a built-in rule's name, it changes only what it sets.</summary>
public sealed record GuardRule
{
    /// <summary>Creates a rule with a name of lower-case letters, digits, hyphens and underscores.</summary>
    public GuardRule(string name) => Name = name;

    /// <summary>The name that its records carry.</summary>
    public string Name { get; }

    /// <summary>False turns the rule off.</summary>
    public bool Enabled { get; init; } = true;

    /// <summary>
    /// The values that head members must have, such as <c>level</c> and <c>result</c>. Text takes a glob. An operation
    /// counts at its outcome if one of them arrives with the outcome, and otherwise at its intent.
    /// </summary>
    public IReadOnlyDictionary<string, string>? When { get; init; }

    /// <summary>
    /// A further test of each event and intent, which sees them before redaction. If it throws, the call counts.
    /// </summary>
    public Func<AuditEvent, bool>? Where { get; init; }

    /// <summary>How many matches set it off, up to 1,000. The default is one.</summary>
    public int? Count { get; init; }

    /// <summary>How long a match counts. The default is a day.</summary>
    public TimeSpan? Within { get; init; }

    /// <summary>A head member, such as <c>user</c>, whose values are counted apart. The default, <c>log</c>, is none.</summary>
    public string? Per { get; init; }

    /// <summary>What it does. The default is to notify.</summary>
    public RuleAction? Action { get; init; }

    /// <summary>Whether it counts matches, as opposed to changing a rule whose cause the guard detects.</summary>
    internal bool Counts => !BuiltInRules.IsDetected(Name) || (BuiltInRules.MayBeReplaced(Name) && HasTest);

    private bool HasTest => When is { Count: > 0 } || Where is not null;

    internal (string Key, string Problem)? FirstProblem(IEnumerable<GuardRule> all) => this switch
    {
        _ when Name is not { Length: > 0 and <= 64 } || !Name.All(IsNameLetter) =>
            ("name", "is required: up to 64 lower-case letters, digits, hyphens and underscores"),
        _ when all.Count(other => other.Name == Name) > 1 => ("name", $"\"{Name}\" is used by two rules"),
        { Count: < 1 or > 1000 } => ("count", "must be from 1 to 1000"),
        { Within: { } length } when !Duration.IsInRange(length) => ("within", $"must be {Duration.Expected}"),
        { HasTest: false } when !BuiltInRules.All.Contains(Name) => (
            "when",
            "is required, as in when = { tool = \"rm*\" }, unless the rule is a built-in one"
                + Spelling.Suggest(Name, BuiltInRules.All)),
        { Counts: false } and not { When: null, Where: null, Count: null, Within: null, Per: null } =>
            ("name", $"\"{Name}\" is a built-in rule that takes only action and enabled"),
        _ when When?.GetValueOrDefault("type") is { } type && EventTypes.IsReserved(type) =>
            ("when", "cannot name log.*, guard.* or key.* records: rules count what callers do"),
        { Name: BuiltInRules.ApproverOffline, Action: RuleAction.RevokeKey or RuleAction.PauseTool } =>
            ("action", "must be notify, read-only or stop, since no call sets this rule off"),
        _ => ProblemIn("when", () => Conditions()) ?? ProblemIn("per", () => PerMember()),
    };

    /// <summary>Null when it leaves the conditions of a built-in rule as they are.</summary>
    internal Condition[]? Conditions() => When?.Select(pair => Condition.Parse(pair.Key, pair.Value)).ToArray();

    /// <summary>Null when all values are counted together.</summary>
    internal MemberInfo? PerMember() => Per is null or "log" ? null : Condition.HeadMember(Per);

    private static (string, string)? ProblemIn(string key, Action read)
    {
        try
        {
            read();
            return null;
        }
        catch (AuditException error)
        {
            return (key, $"cannot be used: {error.Message}");
        }
    }

    private static bool IsNameLetter(char c) => char.IsAsciiLetterLower(c) || char.IsAsciiDigit(c) || c is '-' or '_';
}
