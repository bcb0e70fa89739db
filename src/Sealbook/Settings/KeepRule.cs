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
            var member = condition.Info.Member;
            var met = condition.IsMetBy(member switch { Member.Type => type, Member.Result => result, _ => item[member] });
            if (!met && !(result == AuditResult.Pending && ArrivesWithOutcome(member)))
            {
                return false;
            }

            metAny |= met;
        }

        return metAny;
    }

    private static bool ArrivesWithOutcome(Member member) => member is Member.Result or Member.Violation or Member.EffectiveTier
        or (>= Member.TxHash and <= Member.RateLimitRemaining);

    private sealed record Condition(MemberInfo Info, string Text, object? Value)
    {
        public static Condition Parse(string name, string text)
        {
            if (MemberInfo.Find(name) is not { } info || !CanTest(info))
            {
                var known = MemberInfo.All.ToArray().Where(CanTest).Select(member => member.Name);
                throw AuditException.Invalid($"\"{name}\" is not a member of a record's head{Spelling.Suggest(name, known)}");
            }

            // `txHash = true` reads naturally as "has one".
            var isText = info.Kind is MemberKind.Text or MemberKind.Link or MemberKind.Own;
            text = isText && text == "true" ? "*" : text;
            return new Condition(info, text, isText || text == "*" ? null : MemberValue.FromText(info, text));
        }

        public bool IsMetBy(object? actual) =>
            actual is not null && (Value?.Equals(actual) ?? Glob.Matches(Text, actual as string));

        private static bool CanTest(MemberInfo info) => info.Member is >= Member.Type and < Member.Prev;
    }
}
