using Sealbook.Events;

namespace Sealbook.Settings;

/// <summary>
/// Keeps the records whose head members all have the given values. Text takes a glob, and <c>*</c> means any value.
/// </summary>
public sealed class KeepRule
{
    private readonly Condition[] _conditions;

    /// <summary>Creates a rule, such as <c>new KeepRule(("tool", "deploy*"), ("level", "write"))</c>.</summary>
    /// <exception cref="AuditException">There is no condition, or one has an unknown member or a bad value.</exception>
    public KeepRule(params ReadOnlySpan<(string Member, string Value)> conditions)
    {
        _conditions = conditions.IsEmpty
            ? throw AuditException.Invalid("a rule needs a condition")
            : new Condition[conditions.Length];
        for (var i = 0; i < conditions.Length; i++)
        {
            _conditions[i] = Condition.Parse(conditions[i].Member, conditions[i].Value);
        }
    }

    internal IReadOnlyList<Condition> Conditions => _conditions;

    /// <summary>The rule as <c>member=value</c> pairs.</summary>
    public override string ToString() =>
        string.Join(' ', _conditions.Select(condition => $"{condition.Info.Name}={condition.Text}"));

    /// <summary>
    /// Members such as the result arrive only with the outcome, which does not repeat the intent. So an intent that
    /// meets all of a rule's other conditions is kept: in doubt, nothing is deleted.
    /// </summary>
    internal bool Matches(AuditEvent item, string? type, AuditResult result)
    {
        var metAny = false;
        foreach (var condition in _conditions)
        {
            var met = condition.IsMetBy(item, type, result);
            var mayArrive = condition.ArrivesWithOutcome || condition.Info.Member == Member.EffectiveTier;
            if (!met && !(result == AuditResult.Pending && mayArrive))
            {
                return false;
            }

            metAny |= met;
        }

        return metAny;
    }
}
