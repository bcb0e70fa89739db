using System.CommandLine;
using Sealbook.Events;

namespace Sealbook.Cli.Commands;

/// <summary>A flag that sets one member of a record.</summary>
internal sealed class MemberOption : Option<string>
{
    private readonly MemberInfo _info;
    private readonly string? _variable;

    public MemberOption(Member member, string flag, string description, string? variable = null)
        : base(flag)
    {
        _info = MemberInfo.Of(member);
        _variable = variable;
        HelpName = _info.Kind switch
        {
            MemberKind.Word => string.Join('|', _info.Words.Words),
            MemberKind.Text or MemberKind.Link => "TEXT",
            _ => "N",
        };
        Description = variable is null ? description : $"{description} [default: ${variable}]";
    }

    /// <summary>A flag's text as a value of that kind.</summary>
    public static object Parse(Option flag, MemberInfo info, string text)
    {
        try
        {
            return MemberValue.FromText(info, text);
        }
        catch (AuditException)
        {
            throw AuditException.Invalid($"{flag.Name} must be {MemberValue.Expected(info)}");
        }
    }

    /// <summary>An event with the members that these flags give.</summary>
    public static AuditEvent ReadAll(MemberOption[] flags, ParseResult parsed) =>
        flags.Aggregate(new AuditEvent(), (item, flag) => flag.ApplyTo(item, parsed));

    /// <summary>The flag's value, or else its variable's.</summary>
    public string? TextIn(ParseResult parsed) =>
        parsed.GetValue(this) ?? (_variable is null ? null : GlobalOptions.Variable(_variable));

    /// <summary>The event with this member set, if the flag or its variable was given.</summary>
    public AuditEvent ApplyTo(AuditEvent item, ParseResult parsed) =>
        TextIn(parsed) is { } text ? item.With(_info.Member, Parse(this, _info, text)) : item;
}
