namespace Sealbook.Redaction;

/// <summary>YAML values that are not on their name's line, and the entries of a Kubernetes Secret.</summary>
internal static class YamlValues
{
    /// <summary>The lines after <c>|</c> or <c>&gt;</c> that are indented further than the name.</summary>
    public static Finding Block(ReadOnlySpan<char> text, int name, int at)
    {
        var end = text.Skip(at + 1, static c => c is '-' or '+' or '\r');
        var start = -1;
        while (IndentedLine(text, end, IndentOf(text, name)) is > 0 and var line)
        {
            start = start < 0 ? line : start;
            end = text.Skip(ValueReader.LineEnd(text, line, '\0'), '\r');
        }

        return new Finding(start < 0 ? end : start, end);
    }

    /// <summary>One word alone on the next line. Anything else there is a mapping or a list.</summary>
    public static Finding OnNextLine(ReadOnlySpan<char> text, int name, int at)
    {
        var line = IndentedLine(text, text.Skip(at, '\r'), IndentOf(text, name));
        if (line == 0)
        {
            return new Finding(at, at);
        }

        var value = text[line..text.EndOfLine(line)].TrimEnd();
        if (Literals.After(text, line) == line + value.Length)
        {
            return Literals.Read(text, line);
        }

        var isOneWord = value.All(static c => c is not (' ' or ':' or ';' or '&' or '|' or '{' or '['));
        return isOneWord ? new Finding(line, line + value.Length) : new Finding(at, at);
    }

    /// <summary>Every value under <c>data</c> or <c>stringData</c> of a Secret, whatever its name.</summary>
    public static void FindSecretData(ReadOnlySpan<char> text, ref Findings findings)
    {
        if (text.IndexOf("ecret") < 0)
        {
            return;
        }

        for (var start = 0; start < text.Length;)
        {
            var end = text.Find("\n---", start + 1) is >= 0 and var next ? next : text.Length;
            if (IsSecret(text[start..end]))
            {
                FindData(text[..end], start, ref findings);
            }

            start = end;
        }
    }

    private static bool IsSecret(ReadOnlySpan<char> document)
    {
        for (var at = document.Find("kind", 0); at >= 0; at = document.Find("kind", at + 1))
        {
            var kind = document.Window(at + 4, 24).TrimStart("\\\"': ");
            if (kind.StartsWith("Secret") && !char.IsLetter(kind.At(6)))
            {
                return true;
            }
        }

        return document.IndexOf("patch secret") >= 0;
    }

    private static void FindData(ReadOnlySpan<char> text, int from, ref Findings findings)
    {
        for (var at = text.Find("ata", from); at >= 0; at = text.Find("ata", at + 1))
        {
            var name = text[..at].EndsWith("stringD") ? at - "stringD".Length : at - 1;
            if (text.At(name) is not ('s' or 'd') || Chars.IsName(text.At(name - 1)))
            {
                continue;
            }

            var quote = ValueReader.QuoteLength(text, at + 3);
            var value = text.Skip(at + 3 + quote, static c => c is ':' or ' ' or '\r');
            if (text.At(value) == '{')
            {
                at = ValueReader.ContainerEnd(text, value, '\0') - 1;
                findings.Add(value, at + 1, quote is > 0 and <= 16 ? text.Slice(name - quote, quote).ToString() : null);
            }
            else if (text.At(value) == '\n')
            {
                at = FindEntries(text, value, IndentOf(text, name), ref findings) - 1;
            }
        }
    }

    private static int FindEntries(ReadOnlySpan<char> text, int end, int indent, ref Findings findings)
    {
        while (IndentedLine(text, end, indent) is > 0 and var line)
        {
            end = text.EndOfLine(line);
            var colon = text[..end].Find(": ", line);
            if (colon < 0 || text[line] == '#')
            {
                continue;
            }

            var start = text.Skip(colon + 1, Chars.IsBlank);
            var value = new Finding(start, ValueReader.LineEnd(text, start, '\0'));
            if (text.At(start) is '|' or '>')
            {
                value = Block(text, line, start);
                end = text.EndOfLine(value.End);
            }
            else if (Literals.StartsAt(text, start))
            {
                value = Literals.Read(text, start);
            }

            if (!ValueReader.HoldsNoSecret(text[value.Start..value.End]) && !text[start..].StartsWith("{{"))
            {
                findings.Add(value.Start, value.End);
            }
        }

        return end;
    }

    private static int IndentOf(ReadOnlySpan<char> text, int name) => name - text.SkipBack(name, Chars.IsBlank);

    /// <summary>Where the text of the line after this line end starts, if it is indented further. Otherwise 0.</summary>
    private static int IndentedLine(ReadOnlySpan<char> text, int lineEnd, int indent)
    {
        if (text.At(lineEnd) != '\n')
        {
            return 0;
        }

        var line = text.Skip(lineEnd + 1, Chars.IsBlank);
        return line - lineEnd - 1 > indent && line < text.Length ? line : 0;
    }
}
