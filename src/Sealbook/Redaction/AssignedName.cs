namespace Sealbook.Redaction;

/// <summary>Where the name before an equals sign, a colon or another operator lies.</summary>
/// <param name="Start">Its first character.</param>
/// <param name="End">The place after its last.</param>
/// <param name="QuoteLength">The length of the quote that closes it, with its backslashes.</param>
internal readonly record struct AssignedName(int Start, int End, int QuoteLength)
{
    public bool IsQuoted => QuoteLength > 0;

    public static AssignedName? Before(ReadOnlySpan<char> text, int sign)
    {
        var quoteEnd = EndBefore(text, sign);
        var end = Chars.IsQuote(text.At(quoteEnd - 1)) ? text.SkipBack(quoteEnd - 1, static c => c == '\\') : quoteEnd;
        if (text[sign] == ',' && end == quoteEnd)
        {
            return null;
        }

        var start = text.SkipBack(end, Chars.IsName);
        if (text.IsSpaceEscape(start - 1) && start < end)
        {
            start++;
        }

        // "API key: ..." and "api.key=..."
        var word = text[start..end];
        var needsWordBefore = word.Is("key") || word.Is("phrase") || text[..end].EndsWith("sonar.login");
        if (needsWordBefore && text.At(start - 1) is ' ' or '.')
        {
            start = text.SkipBack(start - 1, Chars.IsName);
        }

        return start < end ? new AssignedName(start, end, quoteEnd - end) : null;
    }

    public ReadOnlySpan<char> In(ReadOnlySpan<char> text) => text[Start..End];

    /// <summary>Steps back over what languages put between a name and its sign.</summary>
    private static int EndBefore(ReadOnlySpan<char> text, int sign)
    {
        // Make's ?= and Markdown's **name**: and `name`:
        var end = text[sign] == '=' && text.At(sign - 1) == '?' ? sign - 1 : sign;
        end = text.SkipBack(text.SkipBack(end, Chars.IsBlank), static c => c is '*' or '`');
        if (text[sign] == '=' && end < sign && Literals.StartsAt(text, text.Skip(sign + 1, Chars.IsBlank)))
        {
            end = BeforeType(text, end);
        }

        if (text.At(end - 1) != ']')
        {
            return end;
        }

        // C's name[32], or else an index: env['name'].
        var size = text.SkipBack(end - 1, char.IsAsciiDigit);
        return text.At(size - 1) == '[' ? size - 1 : end - 1;
    }

    /// <summary>Go's <c>name string =</c>, Basic's <c>name As String =</c>, C#'s <c>Name { get; } =</c>.</summary>
    private static int BeforeType(ReadOnlySpan<char> text, int end)
    {
        var near = text[Math.Max(0, end - 32)..end];
        if (near is [.., '}'] && near.LastIndexOf(" { get;") is >= 0 and var accessors)
        {
            return end - near.Length + accessors;
        }

        var space = near.LastIndexOf(' ');
        var type = near[(space + 1)..];
        if (space <= 0 || near[space - 1] == ':' || !Vocabulary.IsTypeName(type[..type.Skip(0, char.IsAsciiLetterOrDigit)]))
        {
            return end;
        }

        end -= near.Length - space;
        return text[..end].Ends(" as") ? end - 3 : end;
    }
}
