namespace Sealbook.Redaction;

/// <summary>Finds private keys in PEM form. Only what looks like a key is hidden, so a false header hides no command.</summary>
internal static class PemBlocks
{
    private const string Begin = "-----BEGIN";
    private const string End = "-----END";

    /// <summary>Whether the text ends with the first line of a private key.</summary>
    public static bool EndsWithHeader(ReadOnlySpan<char> text) =>
        text.Length >= 27 && text.LastIndexOf(Begin) is >= 0 and var at && HeaderEnd(text, at) is > 0 and var end
        && text[end..].IsWhiteSpace();

    public static void Find(ReadOnlySpan<char> text, ref Findings findings)
    {
        for (var at = text.Find(Begin, 0); at >= 0; at = text.Find(Begin, at))
        {
            at = HeaderEnd(text, at) is > 0 and var body ? HideBody(text, at, body, ref findings) : at + Begin.Length;
        }
    }

    private static int HeaderEnd(ReadOnlySpan<char> text, int at)
    {
        var label = text.Window(at + 5, 64);
        var length = label.IndexOf("-----");
        var isPrivateKey = length > 0 && label[..length].Contains("PRIVATE KEY", StringComparison.Ordinal)
            && label[..length].All(static c => c == ' ' || char.IsAsciiLetterOrDigit(c));
        return isPrivateKey ? at + length + 10 : 0;
    }

    private static int HideBody(ReadOnlySpan<char> text, int header, int at, ref Findings findings)
    {
        var start = header;
        var end = at;
        var hasBody = false;
        while ((at = SkipSpace(text, at)) < text.Length)
        {
            var adjacent = at == SkipSpace(text.Window(0, end + 80), end);
            if (text[at..].StartsWith(End))
            {
                at = HeaderEnd(text, at) is > 0 and var footer ? footer : at + End.Length;
                end = adjacent ? at : end;
                break;
            }

            var stop = RunEnd(text, at);
            if (stop > at && IsKeyMaterial(text, at, stop, adjacent))
            {
                if (!adjacent)
                {
                    findings.Add(start, end);
                    start = at;
                }

                end = stop;
                hasBody = true;
            }

            at = Math.Max(stop, at + 1);
        }

        if (hasBody)
        {
            findings.Add(start, end);
        }

        return at;
    }

    private static int RunEnd(ReadOnlySpan<char> text, int at) =>
        text[at..].StartsWith("Proc-Type: ") || text[at..].StartsWith("DEK-Info: ")
            ? text.Skip(text.Find(" ", at) + 1, static c => Chars.IsBase64Url(c) || c == ',')
            : text.Skip(at, Chars.IsBase64);

    private static bool IsKeyMaterial(ReadOnlySpan<char> text, int at, int stop, bool adjacent)
    {
        var run = text[at..stop];
        if (run.Length >= (adjacent ? 16 : 40) || run.EndsWith("=="))
        {
            return true;
        }

        // The last line is short, and so is one that was cut.
        var after = text.Window(stop, 48);
        if (adjacent)
        {
            return after[SkipSpace(after, 0)..].StartsWith(End) || after.IsEmpty || run.ContainsAnyInRange('A', 'Z');
        }

        return run.Length >= 4 && run.HasMixedCase() && after.IndexOf(End) >= 0;
    }

    private static int SkipSpace(ReadOnlySpan<char> text, int at)
    {
        while (char.IsWhiteSpace(text.At(at)) || text.At(at) == '\\')
        {
            at += text.IsSpaceEscape(at) ? 2 : 1;
        }

        return at;
    }
}
