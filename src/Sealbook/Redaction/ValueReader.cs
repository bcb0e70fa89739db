namespace Sealbook.Redaction;

/// <summary>Finds where a value inside a text ends. It stops where a shell would start another command.</summary>
internal static class ValueReader
{
    /// <summary>Whether the value only names a variable: <c>$TOKEN</c>, <c>${token}</c>, <c>%TOKEN%</c>.</summary>
    public static bool IsReference(ReadOnlySpan<char> value) => value switch
    {
        ['$', '{', .. var name, '}'] => name.All(static c => Chars.IsName(c) || c is '.' or ' ' or '{' or '}'),
        ['$', not (>= '0' and <= '9'), ..] => value[1..].All(IsVariable),
        ['%', .. var name, '%'] => name.All(IsVariable),
        _ => false,
    };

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

        var (start, quote) = (at + length, text[at + length - 1]);
        var opensNothing = !afterQuotedName && (length == 1 ? quote == open : open == '\0' && text.At(start) is ' ' or ';');
        return new Finding(start, opensNothing ? WordEnd(text, start, '\0') : QuotedEnd(text, start, quote, length - 1, open));
    }

    public static int WordEnd(ReadOnlySpan<char> text, int at, char open)
    {
        for (; at < text.Length && !char.IsWhiteSpace(text[at]) && !StartsSubstitution(text, at); at++)
        {
            var c = text[at];
            if (c == '\\')
            {
                var after = text.Skip(at, '\\');
                if (after == text.Length || text[after] is '"' or '\'' or 'n' or 'r' or '\n' or '\r')
                {
                    break;
                }

                at = (after - at) % 2 == 1 ? after : after - 1;
            }
            else if (text[at..].StartsWith(Findings.Marker))
            {
                at += Findings.Marker.Length - 1;
            }
            else if (c == '$' && text.At(at + 1) == '{' && text.Window(at, 80).IndexOf('}') is > 0 and var close
                && IsReference(text.Slice(at, close + 1)))
            {
                at += close;
            }
            else if (c is ';' or '&' or '|' or '<' or '>' || c == open || (IsCloser(c) && EndsAfter(text, at)))
            {
                break;
            }
        }

        return at;
    }

    /// <summary>The end of a YAML or header value, which may have spaces in it.</summary>
    public static int LineEnd(ReadOnlySpan<char> text, int at, char open)
    {
        var end = WordEnd(text, at, open);
        while (true)
        {
            var next = text.Skip(end, Chars.IsBlank);
            var glued = next == end && text.At(end) is '&' or '<' or '>' or ')' or '}' or ']' or ','
                && text.At(end + 1) != '&';
            next += glued ? 1 : 0;
            var stop = next > end ? WordEnd(text, next, open) : next;
            if (stop == next && !glued)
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
            end = value.End + (text.At(value.End) == open || value.Start == sign + 1 ? 0 : QuoteLength(text, value.End));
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

    /// <summary>Each level of JSON inside a string doubles the backslashes, and adds one before a quote.</summary>
    private static int QuotedEnd(ReadOnlySpan<char> text, int at, char quote, int escapes, char open)
    {
        var isLiteral = open == '\'' ? quote == '"' : open == '\0' && quote == '\'';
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

    private static bool StartsSubstitution(ReadOnlySpan<char> text, int at) => text[at] switch
    {
        '$' => text.At(at + 1) == '(' && (IsCommandStart(text.At(at + 2)) || text.Window(at, 256).Contains(')')),
        '`' => IsCommandStart(text.At(at + 1)) && text.Window(at + 1, 256).Contains('`'),
        _ => false,
    };

    private static bool IsCommandStart(char c) => char.IsAsciiLetterLower(c) || c is '/' or '.' or ' ';

    private static bool IsCloser(char c) => c is '"' or '\'' or '`' or ',' or ')' or '}' or ']';

    private static bool EndsAfter(ReadOnlySpan<char> text, int at) =>
        text.At(at + 1) is var next && (next <= ' ' || IsCloser(next) || next is ';' or '\\' or '.' or ':' or '&' or '|');

    private static bool IsVariable(char c) => char.IsAsciiLetterUpper(c) || char.IsAsciiDigit(c) || c == '_';
}
