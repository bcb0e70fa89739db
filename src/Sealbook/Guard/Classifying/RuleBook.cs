using Sealbook.Events;
using Sealbook.Settings;

namespace Sealbook.Guard.Classifying;

/// <summary>The rules in force: the built-in ones as the settings change them, then the user's own.</summary>
internal sealed class RuleBook
{
    private static readonly Rule[] BuiltIn =
    [
        new(BuiltInRules.RefusedConfirmations, RuleAction.RevokeKey)
        {
            Counts = true,
            Count = 3,
            Within = TimeSpan.FromDays(30),
            Per = MemberInfo.Of(Member.SessionKey),
        },
        new(BuiltInRules.SignErrors, RuleAction.Stop)
        {
            Counts = true,
            Before = [new(MemberInfo.Of(Member.Level), "sign", Level.Sign)],
            After = [new(MemberInfo.Of(Member.Result), "error", AuditResult.Error)],
            Count = 5,
            Within = TimeSpan.FromMinutes(10),
        },
        new(BuiltInRules.DailyLimit, RuleAction.RevokeKey),
        new(BuiltInRules.MaxUses, RuleAction.RevokeKey),
        new(BuiltInRules.UnlistedContract, RuleAction.Notify),
        new(BuiltInRules.EndedKey, RuleAction.Notify),
        new(BuiltInRules.ApproverOffline, RuleAction.ReadOnly),
        new(BuiltInRules.MaxBalance, RuleAction.Notify),
        new(BuiltInRules.GuardBypassed, RuleAction.Notify),
        new(BuiltInRules.UncountedSpending, RuleAction.Notify),
    ];

    private readonly Rule[] _detected;

    public RuleBook(IReadOnlyList<GuardRule> configured)
    {
        Rule[] rules =
        [
            .. BuiltIn.Where(rule => !configured.Any(given => Changes(given, rule))),
            .. configured.Where(given => given.Enabled).Select(Compile),
        ];
        Counting = Array.FindAll(rules, rule => rule.Counts);
        _detected = Array.FindAll(rules, rule => !rule.Counts);
    }

    /// <summary>The rules that count matching calls.</summary>
    public Rule[] Counting { get; }

    /// <summary>A built-in rule whose cause the guard itself detects. Null when it is off.</summary>
    public Rule? Detected(string name) => Array.Find(_detected, rule => rule.Name == name);

    /// <summary>Null for the counter of a rule that these settings lack.</summary>
    public Rule? OfCounter(string counter)
    {
        foreach (var rule in Counting)
        {
            if (counter.StartsWith(rule.Name, StringComparison.Ordinal) && counter.AsSpan(rule.Name.Length) is [] or [':', ..])
            {
                return rule;
            }
        }

        return null;
    }

    private static bool Changes(GuardRule given, Rule builtIn) => given.Name == builtIn.Name && given.Counts == builtIn.Counts;

    private static Rule Compile(GuardRule given)
    {
        var rule = Array.Find(BuiltIn, known => Changes(given, known))
            ?? new Rule(given.Name, RuleAction.Notify) { Counts = true };
        if (given.Conditions() is { } conditions)
        {
            rule = rule with
            {
                Before = Array.FindAll(conditions, condition => !condition.ArrivesWithOutcome),
                After = Array.FindAll(conditions, condition => condition.ArrivesWithOutcome),
            };
        }

        return rule with
        {
            Where = given.Where,
            Count = given.Count ?? rule.Count,
            Within = given.Within ?? rule.Within,
            Per = given.Per is null ? rule.Per : given.PerMember(),
            Action = given.Action ?? rule.Action,
        };
    }
}
