namespace Sealbook.Redaction;

/// <summary>Finds where a value inside a text ends. It stops where a shell would start another command.</summary>
internal static class ValueReader
{
    /// <summary>Whether the value only stands for another: <c>$TOKEN</c>, <c>${token}</c>, <c>%TOKEN%</c>.</summary>
    public static bool IsReference(ReadOnlySpan<char> value) => value switch
    {
        ['$', '{', .. var name, '}'] => IsExpansionWithoutValue(name),
        ['$', 'e', 'n', 'v', ':', .. var name] => name.All(Chars.IsName),
        ['$', not (>= '0' and <= '9'), ..] => value[1..].All(IsVariable),
        ['{', '{', .. var name, '}', '}'] => name.All(static c => Chars.IsName(c) || c is '.' or ' '),
        ['%', .. var name, '%'] => name.All(IsVariable),
        ['%', 's' or 'd' or 'q' or 'v'] => true,
        _ => false,
    };

    /// <summary>Whether a value in a secret place is a reference, a path or a word such as <c>true</c>.</summary>
    public static bool HoldsNoSecret(ReadOnlySpan<char> value) =>
        IsReference(value) || Vocabulary.IsLiteral(value) || Looks.LikePath(value) || value is "stdin";

    /// <summary>The length of the quote that starts here, with its backslashes, or 0.</summary>
    public static int QuoteLength(ReadOnlySpan<char> text, int at)
    {
        var quote = text.At(at) == '\\' ? text.Skip(at, '\\') : at;
        return Chars.IsQuote(text.At(quote)) ? quote - at + 1 : 0;
    }

    /// <summary>Reads a quoted or bare value. <paramref name="open"/> is the shell quote that is open before it.</summary>
    public static Finding Read(ReadOnlySpan<char> text, int at, char open, bool afterQuotedName = false)
    {
        var length = QuoteLength(text, at);
        if (length == 0)
        {
            return new Finding(at, WordEnd(text, at, open));
        }

        var start = at + length;
        if (!afterQuotedName && OpensNothing(text, start, length, open))
        {
            return new Finding(start, WordEnd(text, start, '\0'));
        }

        return new Finding(start, QuotedEnd(text, start, text[start - 1], length - 1, open));
    }

    public static int WordEnd(ReadOnlySpan<char> text, int at, char open)
    {
        while (at < text.Length && PieceEnd(text, at, open) is var next && next > at)
        {
            at = next;
        }

        return at;
    }

    /// <summary>The end of a YAML or header value, which may have spaces in it.</summary>
    public static int LineEnd(ReadOnlySpan<char> text, int at, char open)
    {
        var end = WordEnd(text, at, open);
        while (true)
        {
            var isGlued = text.At(end) is '&' or '<' or '>' or ')' or '}' or ']' or ',' && text.At(end + 1) != '&';
            var next = isGlued ? end + 1 : text.Skip(end, Chars.IsBlank);
            var stop = next > end ? WordEnd(text, next, open) : next;
            if (stop == next && !isGlued)
            {
                return end;
            }

            end = stop;
        }
    }

    /// <summary>Reads on over the further <c>name=value</c> pairs of a cookie or a signed header.</summary>
    public static int PairsEnd(ReadOnlySpan<char> text, int end, char open)
    {
        while (text.At(end) is ';' or ',' or ' ')
        {
            var name = text.Skip(end + 1, Chars.IsBlank);
            var sign = text.Skip(name, static c => Chars.IsName(c) || c == '.');
            if (sign == name || text.At(sign) != '=')
            {
                break;
            }

            var value = Read(text, sign + 1, open);
            var hasOwnQuotes = value.Start > sign + 1 && text.At(value.End) != open;
            end = hasOwnQuotes ? value.End + QuoteLength(text, value.End) : value.End;
        }

        return end;
    }

    /// <summary>The end of an object or array, or of as much of it as is data.</summary>
    public static int ContainerEnd(ReadOnlySpan<char> text, int at, char open)
    {
        for (var depth = 0; at < text.Length && text[at] is not (';' or '&' or '|' or '$' or '`');)
        {
            if (QuoteLength(text, at) is > 0 and var length)
            {
                at = QuotedEnd(text, at + length, text[at + length - 1], length - 1, open);
                if (QuoteLength(text, at) == 0)
                {
                    break;
                }

                at += QuoteLength(text, at);
                continue;
            }

            depth += text[at] switch { '{' or '[' => 1, '}' or ']' => -1, _ => 0 };
            at = text[at] == '\\' ? text.Skip(at, '\\') : at + 1;
            if (depth == 0)
            {
                break;
            }
        }

        return at;
    }

    /// <summary>The quote before <paramref name="start"/> closes a word, or is a plain character to a shell.</summary>
    private static bool OpensNothing(ReadOnlySpan<char> text, int start, int quoteLength, char open) =>
        quoteLength == 1 ? text[start - 1] == open : open == '\0' && text.At(start) is ' ' or ';';

    /// <summary>The end of the character, escape, marker or reference here, or this place when the word ends.</summary>
    private static int PieceEnd(ReadOnlySpan<char> text, int at, char open)
    {
        var c = text[at];
        if (char.IsWhiteSpace(c) || StartsSubstitution(text, at))
        {
            return at;
        }

        if (c == '\\')
        {
            return EscapeEnd(text, at);
        }

        if (text[at..].StartsWith(Findings.Marker))
        {
            return at + Findings.Marker.Length;
        }

        if (text[at..].StartsWith("${") && text.Window(at, 80).IndexOf('}') is > 0 and var close
            && IsReference(text.Slice(at, close + 1)))
        {
            return at + close + 1;
        }

        var ends = c is ';' or '&' or '|' or '<' or '>' or '，' or '。' || c == open || (IsCloser(c) && EndsAfter(text, at));
        return ends ? at : at + 1;
    }

    private static int EscapeEnd(ReadOnlySpan<char> text, int at)
    {
        var after = text.Skip(at, '\\');
        if (after == text.Length || text[after] is '"' or '\'' or 'n' or 'r' or '\n' or '\r')
        {
            return at;
        }

        var escapesNext = (after - at) % 2 == 1;
        return escapesNext ? after + 1 : after;
    }

    /// <summary>Each level of JSON inside a string doubles the backslashes, and adds one before a quote.</summary>
    private static int QuotedEnd(ReadOnlySpan<char> text, int at, char quote, int escapes, char open)
    {
        var isLiteral = (open, quote) is ('\'', '"') or ('\0', '\'');
        for (var slashes = 0; at < text.Length; at++)
        {
            var c = text[at];
            if (c == quote && (slashes < escapes || slashes % (2 * (escapes + 1)) == escapes))
            {
                return at - Math.Min(slashes, escapes);
            }

            if (c is '\n' or '\r' || (!isLiteral && slashes == 0 && StartsSubstitution(text, at))
                || (c == open && c != quote && text.At(at + 1) is ' ' or ';' or '&' or '|'))
            {
                break;
            }

            slashes = c == '\\' ? slashes + 1 : 0;
        }

        return at;
    }

    public static bool StartsSubstitution(ReadOnlySpan<char> text, int at) => text[at] switch
    {
        '$' => text.At(at + 1) == '(' && (IsCommandStart(text.At(at + 2)) || text.Window(at, 256).Contains(')')),
        '`' => IsCommandStart(text.At(at + 1)) && text.Window(at + 1, 256).Contains('`'),
        _ => false,
    };

    /// <summary>The inside of <c>${name}</c> or <c>${name:?message}</c>, but not of <c>${name:-value}</c>.</summary>
    private static bool IsExpansionWithoutValue(ReadOnlySpan<char> inside) =>
        inside[inside.Skip(0, static c => Chars.IsName(c) || c is '.' or ' ' or '{' or '}')..]
            is "" or ":-" or [':', '+' or '?', ..];

    private static bool IsCommandStart(char c) => char.IsAsciiLetterLower(c) || c is '/' or '.' or ' ';

    private static bool IsCloser(char c) => c is '"' or '\'' or '`' or ',' or ')' or '}' or ']';

    private static bool EndsAfter(ReadOnlySpan<char> text, int at) =>
        text.At(at + 1) is var next && (next <= ' ' || IsCloser(next) || next is ';' or '\\' or '.' or ':' or '&' or '|');

    private static bool IsVariable(char c) => char.IsAsciiLetterUpper(c) || char.IsAsciiDigit(c) || c == '_';
}
