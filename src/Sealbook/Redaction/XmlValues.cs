namespace Sealbook.Redaction;

/// <summary>Finds the text of XML elements that are named as secrets. Attributes are assignments.</summary>
internal static class XmlValues
{
    private const string DataStart = "<![CDATA[";
    private const string DataEnd = "]]>";

    public static void Find(ReadOnlySpan<char> text, NameRules names, ref Findings findings)
    {
        // What <key> or <name> said about the element after it.
        var announced = Secrecy.None;
        for (var from = 0; text.Find("</", from) is >= 0 and var close; from = close + 2)
        {
            if (!ReadElement(text, from, close, out var tag, out var content))
            {
                announced = Secrecy.None;
                continue;
            }

            var name = tag[..tag.Skip(0, static c => c > ' ')];
            var value = text[content.Start..content.End];
            var secrecy = name.Is("value") || name.Is("string") ? announced : names.Judge(name);
            secrecy = secrecy.OrStricter(ByAttribute(tag, names));
            announced = name.Is("key") || name.Is("name") ? names.Judge(value) : Secrecy.None;
            if (secrecy.Hides(value) && !ValueReader.HoldsNoSecret(value))
            {
                findings.Add(content.Start, content.End);
            }
        }
    }

    /// <summary>Reads back from a closing tag to the opening one, when only text is between them.</summary>
    private static bool ReadElement(ReadOnlySpan<char> text, int from, int close, out ReadOnlySpan<char> tag, out Finding content)
    {
        tag = [];
        content = default;
        var element = text[from..close];
        var data = element.EndsWith(DataEnd) ? element.LastIndexOf(DataStart) : -1;
        var open = element[..(data < 0 ? element.Length : data)].LastIndexOf('<');
        var length = open < 0 ? -1 : element[open..].IndexOf('>');
        if (length < 0)
        {
            return false;
        }

        tag = element.Slice(open + 1, length - 1);
        var start = from + (data < 0 ? open + length + 1 : data + DataStart.Length);
        var end = data < 0 ? close : close - DataEnd.Length;
        if (start > end)
        {
            return false;
        }

        start = text[..end].Skip(start, char.IsWhiteSpace);
        content = new Finding(start, start + text[start..end].TrimEnd().Length);
        return !text[content.Start..content.End].Contains('\n');
    }

    /// <summary><c>&lt;entry key="password"&gt;</c></summary>
    private static Secrecy ByAttribute(ReadOnlySpan<char> tag, NameRules names)
    {
        var attribute = Math.Max(tag.Find(" name=", 0), tag.Find(" key=", 0));
        if (attribute < 0)
        {
            return Secrecy.None;
        }

        var name = Literals.Read(tag, tag.Find("=", attribute) + 1);
        return names.Judge(tag[name.Start..name.End]);
    }
}
