using System.Globalization;
using System.Text;

namespace Sealbook.Redaction;

/// <summary>Finds twelve words in a row of which eleven are in one BIP-39 list. A mistyped phrase is still secret.</summary>
internal static class SeedPhrases
{
    public const int Words = 12;
    private const int LongestGap = 24;
    private const int NotLookedUp = -1;

    public static void Find(ReadOnlySpan<char> text, ref Findings findings)
    {
        if (text.Length < (2 * Words) - 1 || (text.Length < (4 * Words) - 1 && Ascii.IsValid(text)))
        {
            return;
        }

        Span<Word> recent = stackalloc Word[Words];
        var (count, lastEnd, start, end) = (0, 0, 0, 0);
        for (var at = 0; at < text.Length;)
        {
            if (!IsLetter(text[at]))
            {
                count = IsSeparator(text[at]) ? count : 0;
                at += text.IsSpaceEscape(at) ? 2 : 1;
                continue;
            }

            var word = new Word(at, at = text.Skip(at, IsLetter), NotLookedUp);
            count = word.Start - lastEnd > LongestGap ? 0 : count;
            lastEnd = at;
            recent[count % Words] = word;
            count = HasLength(text[word.Start..at]) && !IsProse(text[word.Start..at]) ? count + 1 : 0;
            if (count >= Words && Match(text, recent) is { End: > 0 } phrase)
            {
                if (phrase.Start > end)
                {
                    findings.Add(start, end);
                    start = phrase.Start;
                }

                end = Math.Max(end, phrase.End);
            }
        }

        findings.Add(start, end);
    }

    /// <summary>Whether an argument or array element could be one word of a phrase.</summary>
    public static bool CouldBeWord(ReadOnlySpan<char> text) => HasLength(text) && text.All(IsLetter);

    /// <summary>Adds the places, counted from <paramref name="first"/>, of the items that make up a phrase.</summary>
    public static void FindAmong(IReadOnlyList<string> items, int first, HashSet<int> places)
    {
        var words = items.Select(item => CouldBeWord(item) ? item : ";").ToArray();
        var findings = default(Findings);
        Find(string.Join(' ', words), ref findings);
        var (index, offset) = (0, 0);
        foreach (var phrase in findings.Items)
        {
            for (; offset < phrase.End; offset += words[index++].Length + 1)
            {
                if (offset >= phrase.Start)
                {
                    places.Add(first + index);
                }
            }
        }
    }

    private static Finding Match(ReadOnlySpan<char> text, Span<Word> words)
    {
        var (missedOnce, missedTwice) = (0, 0);
        foreach (ref var word in words)
        {
            if (word.Languages == NotLookedUp)
            {
                word = word with { Languages = WordLists.LanguagesOf(text[word.Start..word.End]) };
            }

            missedTwice |= missedOnce & ~word.Languages;
            missedOnce |= ~word.Languages;
            if (missedTwice == ~0)
            {
                return default;
            }
        }

        var (start, end) = (int.MaxValue, 0);
        foreach (var word in words)
        {
            if ((word.Languages & ~missedTwice) != 0)
            {
                (start, end) = (Math.Min(start, word.Start), Math.Max(end, word.End));
            }
        }

        return new Finding(start, end);
    }

    /// <summary>Frequent English words that no list has. They mark a sentence, not a typo.</summary>
    private static bool IsProse(ReadOnlySpan<char> word) =>
        word is "the" or "The" or "and" or "for" or "with" or "are" or "was" or "not" or "but" or "its" or "has" or "your";

    // Chinese words are one character, and composed Korean ones two.
    private static bool HasLength(ReadOnlySpan<char> word) =>
        word.Length is > 0 and <= WordLists.LongestWord && (word.Length >= 3 || word[0] >= '\u3040');

    private static bool IsLetter(char c) => char.IsAscii(c)
        ? char.IsAsciiLetter(c)
        : char.IsLetter(c) || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;

    private static bool IsSeparator(char c) => c is not (';' or '&' or '/' or '$' or '`' or '=' or '<' or '>');

    private readonly record struct Word(int Start, int End, int Languages);
}
