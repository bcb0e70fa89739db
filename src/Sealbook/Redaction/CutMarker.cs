using System.Globalization;

namespace Sealbook.Redaction;

/// <summary>Where a long string is cut, and the note that ends it. A character is a Unicode code point.</summary>
internal static class CutMarker
{
    private const string Opening = "…[cut: ";
    private const string Middle = " characters, hmac ";
    private const int HashLength = 64;
    private const int LongestCluster = 32;

    public static string Format(ReadOnlySpan<char> whole, string hash) =>
        string.Create(CultureInfo.InvariantCulture, $"{Opening}{Count(whole)}{Middle}{hash}]");

    /// <summary>Where the marker at the end of a text starts, or the text's length.</summary>
    public static int StartIn(ReadOnlySpan<char> text)
    {
        var hash = text.Length - HashLength - 1;
        if (hash < 0 || text[^1] != ']' || !text[..hash].EndsWith(Middle) || !text[hash..^1].All(char.IsAsciiHexDigitLower))
        {
            return text.Length;
        }

        var digits = text.SkipBack(hash - Middle.Length, char.IsAsciiDigit);
        return hash - Middle.Length - digits is > 0 and <= 10 && text[..digits].EndsWith(Opening)
            ? digits - Opening.Length
            : text.Length;
    }

    /// <summary>The index after the first <paramref name="count"/> characters.</summary>
    public static int IndexAfter(ReadOnlySpan<char> text, int count)
    {
        var at = 0;
        for (; at < text.Length && count > 0; count--)
        {
            at += char.IsSurrogatePair(text[at], text.At(at + 1)) ? 2 : 1;
        }

        return at;
    }

    /// <summary>Moves a cut back out of a redaction marker, a letter with its accents, or a joined emoji.</summary>
    public static int Boundary(ReadOnlySpan<char> text, int cut)
    {
        var near = Math.Max(0, cut - Findings.Marker.Length + 1);
        if (text.Window(near, cut - near + Findings.Marker.Length - 1).IndexOf(Findings.Marker) is >= 0 and var marker)
        {
            return near + marker;
        }

        if (char.IsAscii(text[cut]))
        {
            return cut;
        }

        var at = 0;
        while (at + StringInfo.GetNextTextElementLength(text[at..Math.Min(text.Length, cut + 2)]) is var next && next <= cut)
        {
            at = next;
        }

        return cut - at <= LongestCluster ? at : cut;
    }

    private static int Count(ReadOnlySpan<char> text)
    {
        var count = text.Length;
        for (var at = text.IndexOfAnyInRange('\ud800', '\udbff'); at >= 0 && at < text.Length - 1; at++)
        {
            if (char.IsSurrogatePair(text[at], text[at + 1]))
            {
                count--;
            }
        }

        return count;
    }
}
