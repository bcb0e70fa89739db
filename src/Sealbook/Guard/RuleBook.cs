using Sealbook.Events;
using Sealbook.Settings;

namespace Sealbook.Guard;

/// <summary>A rule with its defaults filled in.</summary>
internal sealed record Rule(string Name, RuleAction Action)
{
    /// <summary>What an intent can already tell.</summary>
    public Condition[] Before { get; init; } = [];

    /// <summary>What only an outcome can.</summary>
    public Condition[] After { get; init; } = [];

    public Func<AuditEvent, bool>? Where { get; init; }

    public int Count { get; init; } = 1;

    public TimeSpan Within { get; init; } = TimeSpan.FromDays(1);

    public MemberInfo? Per { get; init; }

    public bool CountsRefusals => Name == RuleBook.RefusedConfirmations;

    public bool CountsIntents => After.Length == 0 && !CountsRefusals;

    public static bool AllMet(Condition[] conditions, AuditEvent item, string? type, AuditResult result)
    {
        foreach (var condition in conditions)
        {
            if (!condition.IsMetBy(item, type, result))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Why it fired.</summary>
    public string Describe()
    {
        var conditions = string.Join(
            " and ",
            Before.Concat(After).Select(condition => $"{condition.Info.Name} {condition.Text}"));
        var matches = conditions.Length > 0 ? $"with {conditions}" : "that the rule matches";
        return CountsRefusals ? (Count == 1 ? "a confirmation was refused" : $"{Count} confirmations in a row were refused")
            : Count == 1 ? $"a call {matches}"
            : $"{Count} calls {matches} within {Duration.Format(Within)}";
    }
}

/// <summary>The rules in force: the built-in ones as the settings change them, then the user's own.</summary>
internal sealed class RuleBook
{
    public const string RefusedConfirmations = "refused-confirmations";
    public const string SignErrors = "sign-errors";
    public const string DailyLimit = "daily-limit";
    public const string MaxUses = "max-uses";
    public const string UnlistedContract = "unlisted-contract";
    public const string EndedKey = "ended-key";
    public const string ApproverOffline = "approver-offline";

    private static readonly Rule[] BuiltIn =
    [
        new(RefusedConfirmations, RuleAction.RevokeKey)
        {
            Count = 3, Within = TimeSpan.FromDays(30), Per = MemberInfo.Of(Member.SessionKey),
        },
        new(SignErrors, RuleAction.Stop)
        {
            Before = [new(MemberInfo.Of(Member.Level), "sign", Level.Sign)],
            After = [new(MemberInfo.Of(Member.Result), "error", AuditResult.Error)],
            Count = 5,
            Within = TimeSpan.FromMinutes(10),
        },
        new(DailyLimit, RuleAction.RevokeKey),
        new(MaxUses, RuleAction.RevokeKey),
        new(UnlistedContract, RuleAction.Notify),
        new(EndedKey, RuleAction.Notify),
        new(ApproverOffline, RuleAction.ReadOnly),
    ];

    private readonly Rule[] _rules;

    public RuleBook(IReadOnlyList<GuardRule> configured)
    {
        _rules =
        [
            .. BuiltIn.Where(rule => !configured.Any(given => given.Name == rule.Name)),
            .. configured.Where(given => given.Enabled).Select(Compile),
        ];
        Counting = Array.FindAll(_rules, rule => Counts(rule.Name));
    }

    /// <summary>The rules that count matching calls. The guard itself detects the cause of the others.</summary>
    public Rule[] Counting { get; }

    public static (string Key, string Problem)? FirstProblem(GuardRule given)
    {
        var names = BuiltIn.Select(rule => rule.Name);
        if (!names.Contains(given.Name) && given is { When: null or { Count: 0 }, Where: null })
        {
            var hint = Spelling.Suggest(given.Name, names);
            return ("when", $"is required, as in when = {{ tool = \"rm*\" }}, unless the rule is a built-in one{hint}");
        }

        if (!Counts(given.Name) && given is not { When: null, Where: null, Count: null, Within: null, Per: null })
        {
            return ("name", $"\"{given.Name}\" is a built-in rule that takes only action and enabled");
        }

        if (given.When?.GetValueOrDefault("type") is { } type && Events.EventTypes.IsReserved(type))
        {
            return ("when", "cannot name log.*, guard.* or key.* records: rules count what callers do");
        }

        if (given is { Name: ApproverOffline, Action: RuleAction.RevokeKey or RuleAction.PauseTool })
        {
            return ("action", "must be notify, read-only or stop, since no call sets this rule off");
        }

        return Problem("when", () => Compile(given with { Per = null })) ?? Problem("per", () => Compile(given));
    }

    /// <summary>Null when the rule is off.</summary>
    public Rule? Find(string name) => Array.Find(_rules, rule => rule.Name == name);

    /// <summary>A counter is its rule's name, then a colon and a hash if the rule counts values apart.</summary>
    public Rule? OfCounter(string counter) => Find(counter.Split(':')[0]);

    private static bool Counts(string name) =>
        name is not (DailyLimit or MaxUses or UnlistedContract or EndedKey or ApproverOffline);

    private static (string, string)? Problem(string key, Func<Rule> compile)
    {
        try
        {
            compile();
            return null;
        }
        catch (AuditException error)
        {
            return (key, $"cannot be used: {error.Message}");
        }
    }

    private static Rule Compile(GuardRule given)
    {
        var rule = Array.Find(BuiltIn, known => known.Name == given.Name) ?? new Rule(given.Name, RuleAction.Notify);
        var conditions = given.When?.Select(pair => Condition.Parse(pair.Key, pair.Value)).ToArray();
        return rule with
        {
            Before = conditions is null ? rule.Before : Array.FindAll(conditions, condition => !condition.ArrivesWithOutcome),
            After = conditions is null ? rule.After : Array.FindAll(conditions, condition => condition.ArrivesWithOutcome),
            Where = given.Where,
            Count = given.Count ?? rule.Count,
            Within = given.Within ?? rule.Within,
            Per = given.Per is null ? rule.Per : given.Per == "log" ? null : Condition.HeadMember(given.Per),
            Action = given.Action ?? rule.Action,
        };
    }
}
