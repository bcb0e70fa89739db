namespace Sealbook.Redaction;

/// <summary>String literals of programming languages and SQL, with their prefixes: <c>b"..."</c>, <c>N'...'</c>.</summary>
internal static class Literals
{
    public static bool StartsAt(ReadOnlySpan<char> text, int at) =>
        at >= 0 && ValueReader.QuoteLength(text, QuoteAt(text, at)) > 0;

    /// <summary>Where the opening quote would be, after any prefix.</summary>
    public static int QuoteAt(ReadOnlySpan<char> text, int at)
    {
        var hasPrefix = text.At(at) is 'b' or 'r' or 'u' or 'f' or 'N' or 'E' or 'L' or '@' && Chars.IsQuote(text.At(at + 1));
        at += hasPrefix ? 1 : 0;
        var isTriple = text.Window(Math.Min(at, text.Length), 4) is ['"', '"', '"', not '"'] or ['\'', '\'', '\'', not '\''];
        return isTriple ? at + 2 : at;
    }

    /// <summary>The content of the literal that starts here. It is empty when none does, or when it is never closed.</summary>
    public static Finding Read(ReadOnlySpan<char> text, int at)
    {
        if (!StartsAt(text, at))
        {
            return default;
        }

        var content = ValueReader.Read(text, QuoteAt(text, at), '\0', afterQuotedName: true);

        // SQL doubles a quote inside a string.
        while (text[content.End..] is ['\'', '\'', not '\'', ..] && content.End > content.Start)
        {
            content = content with { End = ValueReader.Read(text, content.End + 1, '\0', afterQuotedName: true).End };
        }

        return content.End == text.Length || ValueReader.QuoteLength(text, content.End) > 0 ? content : default;
    }

    /// <summary>The place after the literal that starts here, or this place when none does.</summary>
    public static int After(ReadOnlySpan<char> text, int at) =>
        Read(text, at) is { End: > 0 } content ? content.End + ValueReader.QuoteLength(text, content.End) : at;
}
