using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Redaction;

/// <summary>Bounded looks at the neighbours of a value. Each works on its own copy of the reader.</summary>
internal static class JsonLookahead
{
    private const int ArgumentBytes = 256 * 1024;
    private const int MaxArguments = 1024;
    private const int LongestProgram = 512;
    private const int PhraseWindow = 512;
    private const int LongestEscapedWord = 6 * WordLists.LongestWord;

    /// <summary>The program that an object names beside its arguments.</summary>
    public static string? ProgramOf(ReadOnlySpan<byte> owner)
    {
        var siblings = new SiblingStrings(owner, LongestProgram);
        while (siblings.Next(out var name, out var value))
        {
            if (!siblings.IsNested && JsonText.Decode(name).ToLowerInvariant() is "command" or "cmd" or "program" or "executable")
            {
                return JsonText.Decode(value);
            }
        }

        return null;
    }

    /// <summary>Adds the strings and numbers at the start of the array that the JSON starts with.</summary>
    public static void ReadArguments(ReadOnlySpan<byte> json, List<string> words)
    {
        var state = new JsonReaderState(JsonText.ReaderOptions);
        var reader = new Utf8JsonReader(json[..Math.Min(json.Length, ArgumentBytes)], isFinalBlock: false, state);
        reader.Read();
        while (words.Count < MaxArguments && reader.Read() && reader.TokenType is JsonTokenType.String or JsonTokenType.Number)
        {
            words.Add(JsonText.Decode(reader.ValueSpan));
        }
    }

    /// <summary>Whether exactly one string or number follows in the array.</summary>
    public static bool OneScalarFollows(Utf8JsonReader reader) =>
        reader.Read() && reader.TokenType is JsonTokenType.String or JsonTokenType.Number
        && reader.Read() && reader.TokenType == JsonTokenType.EndArray;

    /// <summary>Looks for seed phrases from the element at <paramref name="index"/>, and returns where to look next.</summary>
    public static int FindPhrases(Utf8JsonReader reader, int index, ref HashSet<int>? places)
    {
        var counter = reader;
        var count = 0;
        while (count < PhraseWindow && counter.TokenType == JsonTokenType.String
            && counter.ValueSpan.Length <= LongestEscapedWord)
        {
            count++;
            counter.Read();
        }

        if (count >= SeedPhrases.Words)
        {
            var words = new string[count];
            for (var i = 0; i < count; i++, reader.Read())
            {
                words[i] = reader.Text();
            }

            SeedPhrases.FindAmong(words, index, places ??= []);
        }

        // Windows overlap, so that a phrase on the border is seen whole.
        return index + (count == PhraseWindow ? count - SeedPhrases.Words : count);
    }
}
