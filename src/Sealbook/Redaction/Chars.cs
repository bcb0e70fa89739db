using System.Globalization;
using System.Runtime.CompilerServices;

namespace Sealbook.Redaction;

/// <summary>Character classes and small steps that the scanners share.</summary>
internal static class Chars
{
    /// <summary>The character at an index, or NUL outside the text.</summary>
    public static char At(this ReadOnlySpan<char> text, int index) => (uint)index < (uint)text.Length ? text[index] : '\0';

    public static bool IsName(char c) => char.IsLetterOrDigit(c) || c is '_' or '-' || (c >= '\u0300' && IsMark(c));

    /// <summary>An accent, or a vowel sign of Thai or an Indian script.</summary>
    public static bool IsMark(char c) =>
        char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    public static bool IsBase64Url(char c) => char.IsAsciiLetterOrDigit(c) || c is '_' or '-';

    public static bool IsBase64(char c) => char.IsAsciiLetterOrDigit(c) || c is '+' or '/' or '=';

    public static bool IsQuote(char c) => c is '"' or '\'';

    public static bool IsBlank(char c) => c is ' ' or '\t';

    /// <summary>Whether a written-out <c>\n</c>, <c>\r</c> or <c>\t</c> starts here.</summary>
    public static bool IsSpaceEscape(this ReadOnlySpan<char> text, int at) =>
        text.At(at) == '\\' && text.At(at + 1) is 'n' or 'r' or 't';

    public static bool StartsWord(this ReadOnlySpan<char> text, int at) =>
        !char.IsAsciiLetterOrDigit(text.At(at - 1)) || text.IsSpaceEscape(at - 2) || text.At(at - 3) == '%';

    /// <summary>Whether only blanks stand before this place on its line, which may start with a written-out <c>\n</c>.</summary>
    public static bool StartsLine(this ReadOnlySpan<char> text, int at) =>
        text.SkipBack(at, IsBlank) is var start && (text.At(start - 1) is '\0' or '\n' || text.IsSpaceEscape(start - 2));

    public static int EndOfLine(this ReadOnlySpan<char> text, int at, int within = int.MaxValue)
    {
        var rest = text.Window(at, within);
        return at + (rest.IndexOf('\n') is >= 0 and var length ? length : rest.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Skip(this ReadOnlySpan<char> text, int at, Func<char, bool> accepts)
    {
        while (at < text.Length && accepts(text[at]))
        {
            at++;
        }

        return at;
    }

    public static int Skip(this ReadOnlySpan<char> text, int at, char repeated) =>
        text[at..].IndexOfAnyExcept(repeated) is >= 0 and var count ? at + count : text.Length;

    /// <summary>Steps back to the start of the run that ends before <paramref name="end"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int SkipBack(this ReadOnlySpan<char> text, int end, Func<char, bool> accepts)
    {
        while (end > 0 && accepts(text[end - 1]))
        {
            end--;
        }

        return end;
    }

    public static int Find(this ReadOnlySpan<char> text, string wanted, int from) =>
        text[from..].IndexOf(wanted) is >= 0 and var offset ? from + offset : -1;

    public static ReadOnlySpan<char> Window(this ReadOnlySpan<char> text, int start, int length) =>
        text.Slice(start, Math.Min(length, text.Length - start));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool All(this ReadOnlySpan<char> text, Func<char, bool> accepts) => text.Skip(0, accepts) == text.Length;

    public static bool Is(this ReadOnlySpan<char> text, string word) => text.Equals(word, StringComparison.OrdinalIgnoreCase);

    public static bool Ends(this ReadOnlySpan<char> text, string end) => text.EndsWith(end, StringComparison.OrdinalIgnoreCase);

    public static bool Has(this ReadOnlySpan<char> text, string part) => text.Contains(part, StringComparison.OrdinalIgnoreCase);

    public static bool HasDigit(this ReadOnlySpan<char> text) => text.ContainsAnyInRange('0', '9');

    public static bool HasMixedCase(this ReadOnlySpan<char> text) =>
        text.ContainsAnyInRange('A', 'Z') && text.ContainsAnyInRange('a', 'z');
}
