using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Redaction;

/// <summary>What the other members of an object say about a member whose own name says nothing.</summary>
internal static class SiblingRules
{
    private const int LongestDescription = 512;

    /// <summary>Whether a member of this name depends on its siblings.</summary>
    public static Dependence Of(ReadOnlySpan<char> member) => member switch
    {
        "data" => Dependence.OnKind,
        "stdin" => Dependence.OnCommand,
        "content" or "contents" or "file_text" => Dependence.OnPath,
        _ when member.Is("value") || member.Is("values") || member.Is("ParameterValue") => Dependence.OnName,
        _ => Vocabulary.HoldsValue(member) ? Dependence.OnField : Dependence.None,
    };

    /// <summary>Judges the value that the reader is on. <paramref name="owner"/> starts at its object.</summary>
    public static NameInfo Judge(
        Dependence dependence, ReadOnlySpan<byte> owner, in Utf8JsonReader value, NameInfo own, SecretFilter filter)
    {
        if (!CouldBeSecret(dependence, value))
        {
            return own;
        }

        Span<char> scratch = stackalloc char[LongestDescription];
        var siblings = new SiblingStrings(owner, LongestDescription);
        while (siblings.Next(out var name, out var escaped))
        {
            var member = scratch[..JsonText.Decode(name, scratch)];
            var role = RoleOf(member);
            if (role == Role.None || (siblings.IsNested && role != Role.Field))
            {
                continue;
            }

            var text = scratch[..JsonText.Decode(escaped, scratch)];
            if (dependence == Dependence.OnName && role == Role.Name && filter.Names.Describe(text) is var named
                && named.Secrecy >= own.Secrecy)
            {
                own = named with { IsLabel = false };
            }

            own = own with { Secrecy = own.Secrecy.OrStricter(Says(role, text, dependence, filter)) };
        }

        return own;
    }

    /// <summary>A field takes one line, and a file of one secret one word. Longer text is a document.</summary>
    private static bool CouldBeSecret(Dependence dependence, in Utf8JsonReader value)
    {
        var isText = value.TokenType is JsonTokenType.String or JsonTokenType.Number;
        var text = value.ValueSpan.EndsWith(@"\n"u8) ? value.ValueSpan[..^2] : value.ValueSpan;
        return dependence switch
        {
            Dependence.OnKind => value.TokenType == JsonTokenType.StartObject,
            Dependence.OnField => isText && text.IndexOf(@"\n"u8) < 0,
            Dependence.OnPath => isText && text.IndexOf(@"\n"u8) < 0 && !text.TrimEnd((byte)'=').ContainsAny(" =:"u8),
            Dependence.OnCommand => isText,
            _ => true,
        };
    }

    private static Role RoleOf(ReadOnlySpan<char> member) => member switch
    {
        "kind" => Role.Kind,
        "value" => Role.Locator,
        "command" or "cmd" => Role.Command,
        "path" or "file_path" or "filePath" or "file" or "filename" => Role.Path,
        "description" or "instruction" or "action" => Role.Sentence,
        _ when member.Is("name") || member.Is("key") || member.Is("ParameterKey") => Role.Name,
        _ when member.Is("type") => Role.Type,
        _ => Vocabulary.DescribesField(member) ? Role.Field : Role.None,
    };

    private static Secrecy Says(Role role, ReadOnlySpan<char> text, Dependence dependence, SecretFilter filter)
    {
        var isTyped = dependence is Dependence.OnName or Dependence.OnField;
        if (isTyped && (role is Role.Name or Role.Field || (role == Role.Sentence && MentionsField(text))))
        {
            return FormFields.Judge(text, filter.Names);
        }

        if (role == Role.Locator && dependence == Dependence.OnField && FormFields.Judge(text, filter.Names) != Secrecy.None)
        {
            return Secrecy.UnlessWord;
        }

        var isSecret = role switch
        {
            Role.Type => isTyped && (text.Is("password") || text.Is("SecureString") || text.Is("concealed") || text.Is("secret")),
            Role.Kind => dependence == Dependence.OnKind && text is "Secret",
            Role.Path => dependence == Dependence.OnPath && SecretFiles.HoldsOneSecret(text, filter.Names),
            Role.Command => dependence is Dependence.OnCommand or Dependence.OnField && ReadsSecret(text, filter),
            _ => false,
        };
        return isSecret ? Secrecy.Always : Secrecy.None;
    }

    private static bool MentionsField(ReadOnlySpan<char> sentence) =>
        sentence.Has("field") || sentence.Has("input") || sentence.Has("box") || sentence.Has("enter ") || sentence.Has("type ");

    /// <summary>Asks the rules for text what they would do with the command's input.</summary>
    private static bool ReadsSecret(ReadOnlySpan<char> command, SecretFilter filter) =>
        filter.Redact(string.Concat(command, " <<< user:word")).EndsWith(Findings.Marker, StringComparison.Ordinal);

    internal enum Dependence : byte
    {
        None,

        /// <summary><c>{"name": "Authorization", "value": ...}</c>, or as <see cref="OnField"/>.</summary>
        OnName,

        /// <summary><c>{"selector": "#password", "text": ...}</c></summary>
        OnField,

        /// <summary><c>{"kind": "Secret", "data": ...}</c></summary>
        OnKind,
        OnCommand,
        OnPath,
    }

    private enum Role
    {
        None,
        Name,
        Field,

        /// <summary>WebDriver's <c>{"by": "id", "value": "password"}</c>, or an option in a list.</summary>
        Locator,
        Sentence,
        Type,
        Kind,
        Command,
        Path,
    }
}
