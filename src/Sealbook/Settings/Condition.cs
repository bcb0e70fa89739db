using Sealbook.Events;

namespace Sealbook.Settings;

/// <summary>A test of one head member. Text takes a glob, and <c>*</c> means any value.</summary>
internal sealed record Condition(MemberInfo Info, string Text, object? Value)
{
    /// <summary>Whether an operation learns this member only from its outcome.</summary>
    public bool ArrivesWithOutcome => Info.Is(MemberTraits.WithOutcome);

    /// <exception cref="AuditException">The member is unknown, or the value does not fit it.</exception>
    public static Condition Parse(string name, string text)
    {
        var info = HeadMember(name);

        // `txHash = true` reads naturally as "has one".
        var isText = info.Kind is MemberKind.Text or MemberKind.Link or MemberKind.Own;
        text = isText && text == "true" ? "*" : text;
        return new Condition(info, text, isText || text == "*" ? null : MemberValue.FromText(info, text));
    }

    /// <exception cref="AuditException">No member that a rule can test has that name.</exception>
    public static MemberInfo HeadMember(string name)
    {
        if (MemberInfo.Find(name) is { } info && CanTest(info))
        {
            return info;
        }

        var known = MemberInfo.All.ToArray().Where(CanTest).Select(member => member.Name);
        throw AuditException.Invalid($"\"{name}\" is not a member of a record's head{Spelling.Suggest(name, known)}");
    }

    public bool IsMetBy(AuditEvent item, string? type, AuditResult result)
    {
        var actual = Info.Member switch
        {
            Member.Type => type,
            Member.Result => result,
            var member => item[member],
        };
        if (actual is null)
        {
            return false;
        }

        if (Value is not null)
        {
            return Value.Equals(actual);
        }

        var text = actual as string ?? "";
        return Info.Member == Member.Tool
            ? new ToolName(text, item.Server).MayBeMeantBy(Text)
            : Glob.MayMatch(Text, text, ignoreCase: Info.Member == Member.Server);
    }

    private static bool CanTest(MemberInfo info) => info.Is(MemberTraits.Testable);
}
