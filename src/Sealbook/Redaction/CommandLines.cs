namespace Sealbook.Redaction;

/// <summary>Finds secrets that follow another word in a text: an option, "Bearer", "password is".</summary>
internal static class CommandLines
{
    public static void Find(ReadOnlySpan<char> text, NameRules names, ref Findings findings)
    {
        if (!text.ContainsAny(' ', '\t', ','))
        {
            return;
        }

        var options = new OptionRules(names);
        var quotes = default(QuoteTracker);
        ReadOnlySpan<char> previous = [];
        var gap = 0;
        for (var at = 0; at < text.Length;)
        {
            if (!IsInWord(text[at]) || text[at] == '(')
            {
                if (EndsCommand(text, at, ref quotes))
                {
                    options = new OptionRules(names);
                    previous = [];
                }

                at += text.IsSpaceEscape(at) ? 2 : 1;
                continue;
            }

            var end = text.Skip(at, IsInWord);
            var word = text[at..end];
            var quote = QuoteBefore(text, gap, at);
            var (offset, secrecy) = options.Next(word);
            if (secrecy == Secrecy.None && at - gap <= 4 && FollowsLabel(previous, word, isQuoted: quote < at))
            {
                (offset, secrecy) = (0, Secrecy.Always);
            }

            if (secrecy != Secrecy.None)
            {
                var value = Read(text, quote, at + offset, isOption: word[0] == '-' && offset > 0, ref quotes);
                var content = text[value.Start..value.End];
                if (secrecy.Hides(content) && !ValueReader.IsReference(content) && !Vocabulary.IsLiteral(content))
                {
                    findings.Add(value.Start, value.End);
                }

                end = Math.Max(end, value.End);
            }

            previous = word is "is" ? previous : word;
            gap = at = end;
        }
    }

    /// <summary>Reads a secret that is part of a quoted word (<c>"user:a b"</c>), or stands alone (<c>-p'a b'</c>).</summary>
    private static Finding Read(ReadOnlySpan<char> text, int word, int secret, bool isOption, ref QuoteTracker quotes)
    {
        var start = isOption || ValueReader.QuoteLength(text, word) == 0 || ValueReader.QuoteLength(text, secret) > 0
            ? secret
            : word;
        var value = ValueReader.Read(text, start, quotes.OpenAt(text, start));
        return new Finding(Math.Max(value.Start, secret), Math.Max(value.End, secret));
    }

    /// <summary>Where the quote that opens a word starts, or else the word.</summary>
    private static int QuoteBefore(ReadOnlySpan<char> text, int gap, int word) =>
        word > gap + 1 && Chars.IsQuote(text[word - 1]) ? Math.Max(gap, text.SkipBack(word - 1, static c => c == '\\')) : word;

    private static bool FollowsLabel(ReadOnlySpan<char> label, ReadOnlySpan<char> word, bool isQuoted)
    {
        if (label.Is("bearer"))
        {
            return word.Length >= 6 && !word.Contains('=') ? !word[1..].TrimEnd(".:").All(char.IsAsciiLetterLower)
                : word.Length >= 16;
        }

        if (label.Is("password") || label.Is("passphrase"))
        {
            return (isQuoted && label is "PASSWORD") || (word.Length >= 6 && IsMixed(word));
        }

        return word.Length >= 20 && label is "token" or "Token" or "Basic" && IsMixed(word) && word.HasMixedCase()
            && word.TrimEnd(".=").All(Chars.IsBase64Url) && !word.StartsWith("0x");
    }

    private static bool IsMixed(ReadOnlySpan<char> word) =>
        word.HasDigit() && word.ContainsAnyInRange('a', 'z') && !word.ContainsAny('/', ':');

    private static bool EndsCommand(ReadOnlySpan<char> text, int at, ref QuoteTracker quotes) => text[at] switch
    {
        '\n' => text.At(at - 1) != '\\' && text.At(at - 2) != '\\',
        ';' or '|' or '&' => quotes.OpenAt(text, at) == '\0' || text.At(at + 1) == '&' || text.At(at - 1) == ' ',
        _ => false,
    };

    private static bool IsInWord(char c) =>
        c > ' ' && c is not ('"' or '\'' or '`' or '\\' or ';' or '|' or '&' or ',' or '<' or '>');
}
