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
        var count = 0;
        var lastEnd = 0;
        var found = default(Finding);
        for (var at = 0; at < text.Length;)
        {
            if (!IsLetter(text[at]))
            {
                count = IsSeparator(text[at]) ? count : 0;
                at += text.IsSpaceEscape(at) ? 2 : 1;
                continue;
            }

            var word = new Word(at, WordEnd(text, at), NotLookedUp);
            count = word.Start - lastEnd > LongestGap ? 0 : count;
            lastEnd = at = word.End;
            recent[count % Words] = word;
            count = HasLength(text[word.Start..at]) && !IsProse(text[word.Start..at]) ? count + 1 : 0;
            if (count >= Words && Match(text, recent) is { End: > 0 } phrase)
            {
                if (phrase.Start > found.End)
                {
                    findings.Add(found.Start, found.End);
                    found = phrase;
                }

                found = found with { End = Math.Max(found.End, phrase.End) };
            }
        }

        findings.Add(found.Start, found.End);
    }

    /// <summary>Whether an argument or array element could be one word of a phrase.</summary>
    public static bool CouldBeWord(ReadOnlySpan<char> text) => HasLength(text) && text.All(IsLetter);

    /// <summary>Adds the places, counted from <paramref name="first"/>, of the items that make up a phrase.</summary>
    public static void FindAmong(IReadOnlyList<string> items, int first, HashSet<int> places)
    {
        var words = items.Select(item => CouldBeWord(item) ? item : ";").ToArray();
        var findings = default(Findings);
        Find(string.Join(' ', words), ref findings);
        var index = 0;
        var offset = 0;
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

    // Every letter of every text passes here, so it calls no delegate.
    private static int WordEnd(ReadOnlySpan<char> text, int at)
    {
        while (at < text.Length && IsLetter(text[at]))
        {
            at++;
        }

        return at;
    }

    private static Finding Match(ReadOnlySpan<char> text, Span<Word> words)
    {
        // One bit for each language.
        var missedOnce = 0;
        var missedTwice = 0;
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

        var start = int.MaxValue;
        var end = 0;
        foreach (var word in words)
        {
            if ((word.Languages & ~missedTwice) != 0)
            {
                start = Math.Min(start, word.Start);
                end = Math.Max(end, word.End);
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
