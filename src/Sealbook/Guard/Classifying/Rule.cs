using Sealbook.Events;
using Sealbook.Settings;

namespace Sealbook.Guard.Classifying;

/// <summary>A rule with its defaults filled in.</summary>
internal sealed record Rule(string Name, RuleAction Action)
{
    /// <summary>Whether it counts matching calls. The guard itself detects the cause of the others.</summary>
    public bool Counts { get; init; }

    /// <summary>What an intent can already tell.</summary>
    public Condition[] Before { get; init; } = [];

    /// <summary>What only an outcome can.</summary>
    public Condition[] After { get; init; } = [];

    public Func<AuditEvent, bool>? Where { get; init; }

    public int Count { get; init; } = 1;

    public TimeSpan Within { get; init; } = TimeSpan.FromDays(1);

    public MemberInfo? Per { get; init; }

    public bool CountsRefusals => Name == BuiltInRules.RefusedConfirmations;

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
        if (CountsRefusals)
        {
            return Count == 1 ? "a confirmation was refused" : $"{Count} confirmations in a row were refused";
        }

        var conditions = string.Join(
            " and ", Before.Concat(After).Select(condition => $"{condition.Info.Name} {condition.Text}"));
        var matches = conditions.Length > 0 ? $"with {conditions}" : "that the rule matches";
        return Count == 1 ? $"a call {matches}" : $"{Count} calls {matches} within {Duration.Format(Within)}";
    }
}
