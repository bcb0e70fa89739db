using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Events;

/// <summary>The words that stand for enum values in records, settings and flags.</summary>
internal static class EnumText
{
    public static string Word<T>(this T value)
        where T : struct, Enum => Array.IndexOf(Words<T>.Values, value) is var index and >= 0
            ? Words<T>.Table.Words[index]
            : Words<T>.Table.WordOf(value);

    /// <summary>Reads a member that Sealbook wrote.</summary>
    public static T Word<T>(this JsonElement json, string name)
        where T : struct, Enum =>
        TryParse(json.Text(name), out T value) ? value : throw new FormatException($"{name} is not a known word");

    public static bool TryParse<T>(ReadOnlySpan<char> text, out T value)
        where T : struct, Enum
    {
        var found = Words<T>.Table.Find(text);
        value = found is null ? default : (T)found;
        return found is not null;
    }

    public static WordTable TableOf<T>()
        where T : struct, Enum => Words<T>.Table;

    private static string Spell<T>(T value)
        where T : struct, Enum => value switch
        {
            Tier tier and not Tier.None => tier.ToString("D"),
            AuthorizationType => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString()),
            _ => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()),
        };

    private static class Words<T>
        where T : struct, Enum
    {
        public static readonly T[] Values = Enum.GetValues<T>();

        public static readonly WordTable Table =
            new(Array.ConvertAll(Values, value => (object)value), Array.ConvertAll(Values, Spell));
    }
}

/// <summary>The values of one enum, each with its word.</summary>
internal sealed class WordTable(object[] values, string[] words)
{
    public IReadOnlyList<string> Words => words;

    /// <summary>For an error message: "a, b or c".</summary>
    public string Choices => $"{string.Join(", ", words[..^1])} or {words[^1]}";

    public string WordOf(object value) => Array.IndexOf(values, value) is var index and >= 0
        ? words[index]
        : throw AuditException.Invalid($"{value} is not one of {Choices}");

    /// <summary>Matches in any letter case, and whether words are joined by a hyphen, an underscore or nothing.</summary>
    public object? Find(ReadOnlySpan<char> text)
    {
        text = text.Trim();
        for (var i = 0; i < words.Length; i++)
        {
            if (SameLetters(text, words[i]))
            {
                return values[i];
            }
        }

        return null;
    }

    private static bool SameLetters(ReadOnlySpan<char> text, string word)
    {
        var at = 0;
        foreach (var letter in word)
        {
            var isJoint = letter is '-' or '_';
            if (at < text.Length && (isJoint ? text[at] is '-' or '_' or ' ' : char.ToLowerInvariant(text[at]) == letter))
            {
                at++;
            }
            else if (!isJoint)
            {
                return false;
            }
        }

        return at == text.Length;
    }
}
