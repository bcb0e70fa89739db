using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Redaction;

/// <summary>Bounded looks at the neighbours of a value. Each works on its own copy of the reader.</summary>
internal static class JsonLookahead
{
    private const int SiblingBytes = 64 * 1024;
    private const int SiblingTokens = 48;
    private const int PhraseWindow = 512;
    private const int LongestEscapedWord = 6 * WordLists.LongestWord;

    /// <summary>The short strings under either name, in the object that the JSON starts with.</summary>
    public static List<string> Siblings(ReadOnlySpan<byte> json, string name, string otherName)
    {
        var state = new JsonReaderState(JsonText.ReaderOptions);
        var reader = new Utf8JsonReader(json[..Math.Min(json.Length, SiblingBytes)], isFinalBlock: false, state);
        List<string> found = [];
        var wanted = false;
        reader.Read();
        for (var i = 0; i < SiblingTokens && reader.Read() && reader.CurrentDepth > 0; i++)
        {
            var isShort = reader.CurrentDepth == 1 && reader.ValueSpan.Length <= 512;
            if (wanted && isShort && reader.TokenType == JsonTokenType.String)
            {
                found.Add(reader.Text());
            }

            wanted = isShort && reader.TokenType == JsonTokenType.PropertyName && reader.Text() is var key
                && (key.Is(name) || key.Is(otherName));
        }

        return found;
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
