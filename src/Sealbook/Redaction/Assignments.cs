namespace Sealbook.Redaction;

/// <summary>Finds values after a secret name in a text: variables, headers, queries, YAML, XML and embedded JSON.</summary>
internal ref struct Assignments(ReadOnlySpan<char> text, NameRules names)
{
    private readonly ReadOnlySpan<char> _text = text;
    private QuoteTracker _quotes;

    // What the last "name" member said about a "value" member that follows it.
    private Secrecy _announced;

    public void Find(ref Findings findings)
    {
        for (var at = 0; _text[at..].IndexOfAny("=:>,") is >= 0 and var offset;)
        {
            var sign = at + offset;
            at = Math.Max(sign + 1, NameBefore(sign) is { } name ? Hide(name, sign, ref findings) : 0);
        }
    }

    private readonly Name? NameBefore(int sign)
    {
        var end = _text.SkipBack(sign, Chars.IsBlank);
        end -= _text.At(end - 1) == ']' ? 1 : 0;
        var quoteEnd = end;
        end = Chars.IsQuote(_text.At(end - 1)) ? _text.SkipBack(end - 1, static c => c == '\\') : end;
        if (_text[sign] == ',' && end == quoteEnd)
        {
            return null;
        }

        var start = _text.SkipBack(end, Chars.IsName);
        start += _text.IsSpaceEscape(start - 1) && start < end ? 1 : 0;
        if (_text[start..end].Is("key") || _text[start..end].Is("phrase"))
        {
            // "API key: ..." and "api.key=..."
            start = _text.At(start - 1) is ' ' or '.' ? _text.SkipBack(start - 1, Chars.IsName) : start;
        }

        return start < end ? new Name(start, end, _text[end..quoteEnd].Length) : null;
    }

    /// <summary>Returns the place from which to search on.</summary>
    private int Hide(Name name, int sign, ref Findings findings)
    {
        var at = sign + 1;
        at += _text[sign..] is ['=', '>', ..] or [':', '=', ..] ? 1 : 0;
        at = _text.Skip(at, name.IsQuoted ? char.IsWhiteSpace : Chars.IsBlank);
        var secrecy = Judge(name, at);
        if (secrecy == Secrecy.None || at == _text.Length || !Assigns(name, sign, at))
        {
            return 0;
        }

        var open = _quotes.OpenAt(_text, at);
        var isBare = ValueReader.QuoteLength(_text, at) == 0;
        if (isBare && _text[at] is '{' or '[' && !_text[at..].StartsWith(Findings.Marker))
        {
            return secrecy.HidesContainers() ? Add(name, at, ContainerEnd(name, at, open), true, ref findings) : 0;
        }

        var value = isBare ? ReadBare(name, sign, at, open) : ValueReader.Read(_text, at, open, name.IsQuoted);
        var content = _text[value.Start..value.End];
        if (secrecy.Hides(content) && !ValueReader.IsReference(content) && !(isBare && Vocabulary.IsLiteral(content)))
        {
            return Add(name, value.Start, value.End, isBare && _text[sign] == ':', ref findings);
        }

        return value.End;
    }

    /// <summary>After a bare name, a bracket may only be the first character of a password.</summary>
    private readonly int ContainerEnd(Name name, int at, char open)
    {
        var end = ValueReader.ContainerEnd(_text, at, open);
        return name.IsQuoted ? end : ValueReader.WordEnd(_text, end, open);
    }

    /// <summary>A number or container in embedded JSON becomes a string, so that the JSON still parses.</summary>
    private readonly int Add(Name name, int start, int end, bool needsQuotes, ref Findings findings)
    {
        var quoted = needsQuotes && name.QuoteLength is > 0 and <= 16;
        findings.Add(start, end, quoted ? _text.Slice(name.End, name.QuoteLength).ToString() : null);
        return end;
    }

    private Secrecy Judge(Name name, int value)
    {
        var word = _text[name.Start..name.End];
        var announced = _announced;
        _announced = _text.At(name.End + name.QuoteLength) == ',' ? announced : Secrecy.None;
        if (word.Is("name") || word.Is("key"))
        {
            var near = _text.Window(value, NameWords.MaxLength);
            var start = ValueReader.QuoteLength(near, 0);
            _announced = names.Judge(near[start..near.Skip(start, Chars.IsName)]);
        }

        var inQuery = _text.At(name.Start - 1) is '?' or '&' or ';' && _text.At(name.End) == '=';
        if (inQuery && (word.Is("sig") || word.Ends("signature") || (word is "key" or "code" && IsLongWord(value))))
        {
            return Secrecy.Always;
        }

        return word.Is("value") ? announced : names.Judge(word);
    }

    private readonly bool IsLongWord(int at) => _text.Window(at, 20).Skip(0, Chars.IsBase64Url) == 20;

    /// <summary>Tells an assignment from a comparison, a path in an error message or a name with a colon in it.</summary>
    private readonly bool Assigns(Name name, int sign, int value)
    {
        var word = _text[name.Start..name.End];
        var before = _text.At(name.Start - name.QuoteLength - 1);
        return _text[sign] switch
        {
            '>' => before == '<' && value == sign + 1,
            ',' => before is '[' or '(' && word[0] != '-' && !Vocabulary.IsVague(word)
                && ValueReader.QuoteLength(_text, value) > 0,
            '=' when _text[value] == '=' => false,
            '=' when _text[sign + 1] == '>' => ValueReader.QuoteLength(_text, value) > 0,
            '=' => value == sign + 1 || sign > name.End,
            _ when name.IsQuoted => true,
            _ => before != '/' && word is not "PASS" && _text[sign + 1] is not (':' or '/')
                && (value > sign + 1 || ValueReader.QuoteLength(_text, value) > 0
                    || (before != ':' && !Vocabulary.IsVague(word))),
        };
    }

    private readonly Finding ReadBare(Name name, int sign, int at, char open)
    {
        var word = _text[name.Start..name.End];
        if (_text[sign] == '>')
        {
            var end = _text.Skip(at, static c => c is not ('<' or '\n'));
            return new Finding(at, _text[end..].StartsWith("</") ? end : at);
        }

        if (_text[sign] == ':' && _text[at] is '|' or '>')
        {
            return ReadBlock(name, at);
        }

        // Markdown and JavaScript quote with backticks. One word that is not all lowercase is no command.
        if (_text[at] == '`' && _text.Skip(at + 1, static c => c > ' ' && c != '`') is var tick && _text.At(tick) == '`'
            && _text[at + 1] is not ('/' or '.') && !_text[(at + 1)..tick].All(char.IsAsciiLetterLower))
        {
            return new Finding(at + 1, tick);
        }

        var first = ValueReader.WordEnd(_text, at, open);
        var second = _text.Skip(first, Chars.IsBlank);
        if (second > first && Vocabulary.IsAuthScheme(_text[at..first])
            && ValueReader.Read(_text, second, open) is var credential && credential.End > credential.Start)
        {
            return credential;
        }

        if (word.Ends("cookie") || (word.Ends("authorization") && _text[sign] == ':' && !Vocabulary.IsStatus(_text[at..first])))
        {
            var pairsEnd = ValueReader.PairsEnd(_text, first, open);
            return new Finding(at, pairsEnd == first && StartsLine(name) ? ValueReader.LineEnd(_text, at, open) : pairsEnd);
        }

        if (_text[sign] != ':' || name.IsQuoted)
        {
            return new Finding(at, first);
        }

        var isProse = Vocabulary.IsStatus(_text[at..first]) || Vocabulary.IsLiteral(_text[at..first])
            || (Vocabulary.IsVague(word) && second > first && char.IsLetter(_text.At(second))
                && _text[at..first].All(char.IsLetter));
        var runsOn = StartsLine(name) && !Vocabulary.IsVague(word);
        return new Finding(at, isProse ? at : runsOn ? ValueReader.LineEnd(_text, at, open) : first);
    }

    /// <summary>A YAML block: the lines that are indented further than the name.</summary>
    private readonly Finding ReadBlock(Name name, int at)
    {
        var indent = name.Start - _text.SkipBack(name.Start, Chars.IsBlank);
        var end = _text.Skip(at + 1, static c => c is '-' or '+' or '\r');
        var start = -1;
        while (_text.At(end) == '\n' && _text.Skip(end + 1, Chars.IsBlank) is var line && line - end - 1 > indent)
        {
            start = start < 0 ? line : start;
            end = ValueReader.LineEnd(_text, line, '\0');
            end += _text.At(end) == '\r' ? 1 : 0;
        }

        return new Finding(start < 0 ? end : start, end);
    }

    private readonly bool StartsLine(Name name) =>
        _text.SkipBack(name.Start, static c => c is ' ' or '\t' or '-') is var start
        && (_text.At(start - 1) is '\0' or '\n' || (start == name.Start && Chars.IsQuote(_text[start - 1]))
            || _text.IsSpaceEscape(start - 2));

    private readonly record struct Name(int Start, int End, int QuoteLength)
    {
        public bool IsQuoted => QuoteLength > 0;
    }
}
