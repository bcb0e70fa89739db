using System.Text;

namespace Sealbook.Redaction;

/// <summary>Finds values after a secret name in a text: variables, headers, queries, YAML, code and JSON.</summary>
internal ref struct Assignments(ReadOnlySpan<char> text, NameRules names)
{
    private readonly ReadOnlySpan<char> _text = text;
    private QuoteTracker _quotes;

    // What the last "name" member said about a "value" member that follows it.
    private Secrecy _announced;

    public void Find(ref Findings findings)
    {
        var signs = Ascii.IsValid(_text) ? "=:," : "=:,：＝";
        for (var at = 0; _text[at..].IndexOfAny(signs) is >= 0 and var offset;)
        {
            var sign = at + offset;
            at = sign + 1;
            if (AssignedName.Before(_text, sign) is { } name)
            {
                at = Math.Max(at, Hide(name, sign, ref findings));
            }
        }
    }

    /// <summary>Returns the place from which to search on.</summary>
    private int Hide(AssignedName name, int sign, ref Findings findings)
    {
        var at = ValueStart(name, sign);
        var secrecy = Judge(name, at);
        if (secrecy == Secrecy.None || at == _text.Length || !Assigns(name, sign, at) || EndsPrompt(name, at))
        {
            return 0;
        }

        var open = _quotes.OpenAt(_text, at);
        var isBare = !Literals.StartsAt(_text, at);
        if (isBare && StartsContainer(at))
        {
            return secrecy.HidesContainers() ? Add(name, at, ContainerEnd(name, at, open), needsQuotes: true, ref findings) : 0;
        }

        var value = isBare
            ? new BareValue(_text, name, sign, open, names).Read(at)
            : ValueReader.Read(_text, Literals.QuoteAt(_text, at), open, name.IsQuoted);
        var content = _text[value.Start..value.End];
        if (content.IsEmpty && _text[at] is '\r' or '\n')
        {
            // "password:", and under it "value:" or "default:".
            _announced = Vocabulary.IsVague(name.In(_text)) ? Secrecy.None : secrecy;
        }

        var stays = isBare ? ValueReader.HoldsNoSecret(content) : ValueReader.IsReference(content) || Looks.LikePath(content);
        if (stays || !secrecy.Hides(content))
        {
            return value.End;
        }

        return Add(name, value.Start, value.End, needsQuotes: isBare && _text[sign] == ':' && value.Start == at, ref findings);
    }

    private readonly int ValueStart(AssignedName name, int sign)
    {
        var length = _text[sign..] switch
        {
            [':', '*', '*', ' ', ..] => 3,
            ['=', '>', ..] or [':', '=', ..] => 2,
            [':', '-', ..] when IsExpansion(name) => 2,
            _ => 1,
        };
        return _text.Skip(sign + length, name.IsQuoted ? char.IsWhiteSpace : Chars.IsBlank);
    }

    /// <summary>A shell's <c>${name:-default}</c> and its relatives.</summary>
    private readonly bool IsExpansion(AssignedName name) => _text[..name.Start].EndsWith("${");

    /// <summary>In <c>expect "password:"; ...</c> the quote closes the name, and opens no value.</summary>
    private readonly bool EndsPrompt(AssignedName name, int at) =>
        !name.IsQuoted && Chars.IsQuote(_text[at]) && _text.At(name.Start - 1) == _text[at] && _text.At(at + 1) is ';' or ')';

    private readonly bool StartsContainer(int at) =>
        _text[at] is '{' or '[' && !_text[at..].StartsWith(Findings.Marker) && !_text[at..].StartsWith("{{")
        && !_text[at..].StartsWith("[]byte");

    /// <summary>After a bare name, a bracket may only be the first character of a password.</summary>
    private readonly int ContainerEnd(AssignedName name, int at, char open)
    {
        var end = ValueReader.ContainerEnd(_text, at, open);
        return name.IsQuoted ? end : ValueReader.WordEnd(_text, end, open);
    }

    /// <summary>A number or container in embedded JSON becomes a string, so that the JSON still parses.</summary>
    private readonly int Add(AssignedName name, int start, int end, bool needsQuotes, ref Findings findings)
    {
        var quoted = needsQuotes && name.QuoteLength is > 0 and <= 16;
        findings.Add(start, end, quoted ? _text.Slice(name.End, name.QuoteLength).ToString() : null);
        return end;
    }

    private Secrecy Judge(AssignedName name, int value)
    {
        var word = name.In(_text);
        var announced = _announced;
        var last = word[(word.LastIndexOf(' ') + 1)..];
        if (Vocabulary.NamesValue(last))
        {
            var startsEntry = (last.Is("name") || last.Is("key")) && !FollowsAttribute(name);
            _announced = Announcement(last, value).OrStricter(startsEntry ? Secrecy.None : announced);
        }
        else if (_text.At(name.End + name.QuoteLength) != ',' && !Vocabulary.IsAside(word))
        {
            _announced = Secrecy.None;
        }

        if (IsSecretParameter(name, value))
        {
            return Secrecy.Always;
        }

        if (Vocabulary.HoldsValue(word) || word is "default")
        {
            return announced.OrStricter(SourceValues.OfEnclosing(_text, name, names));
        }

        return names.Judge(word);
    }

    /// <summary><c>&lt;input type="password" name=...</c></summary>
    private readonly bool FollowsAttribute(AssignedName name) =>
        _text.At(name.End) == '=' && _text.At(name.Start - 1) == ' ' && Chars.IsQuote(_text.At(name.Start - 2));

    private readonly Secrecy Announcement(ReadOnlySpan<char> member, int value)
    {
        var near = _text.Window(value, NameWords.MaxLength);
        var start = ValueReader.QuoteLength(near, 0);
        if (start > 0 && Vocabulary.DescribesField(member))
        {
            var description = Literals.Read(near, 0);
            return FormFields.Judge(near[description.Start..description.End], names);
        }

        var name = near[start..near.Skip(start, static c => Chars.IsName(c) || c is '.' or '/' or ':')];
        var isCode = start == 0 && near.At(name.Length) is '[' or '(';
        return isCode || (member.Is("type") && !name.Is("password")) ? Secrecy.None : names.Judge(name);
    }

    /// <summary>Names that are secret only in the query of a URL.</summary>
    private readonly bool IsSecretParameter(AssignedName name, int value)
    {
        if (_text.At(name.End) != '=' || _text.At(name.Start - 1) is not ('?' or '&' or ';'))
        {
            return false;
        }

        var word = name.In(_text);
        if (word.Is("sig") || word.Ends("signature"))
        {
            return true;
        }

        if (!Vocabulary.MayBeKeyInQuery(word))
        {
            return false;
        }

        var near = _text.Window(value, 48);
        var length = near.Skip(0, Chars.IsBase64Url);
        return Looks.Random(near[..length]) || (length >= 20 && word is "key" or "code");
    }

    /// <summary>Tells an assignment from a comparison, a path in an error message or a name with a colon in it.</summary>
    private readonly bool Assigns(AssignedName name, int sign, int value)
    {
        var word = name.In(_text);
        var before = _text.At(name.Start - name.QuoteLength - 1);
        var isQuoted = Literals.StartsAt(_text, value);
        switch (_text[sign])
        {
            case ',':
                return isQuoted && word[0] != '-' && !Vocabulary.IsVague(word) && StartsPair(name) && !StartsCommand(word, value);
            case '=' when _text[value] == '=':
                return false;
            case '=' when _text[sign + 1] == '>':
                return isQuoted;
            case '=':
                return value == sign + 1 || sign > name.End;
            case ':' when name.IsQuoted:
                return true;
            case ':' when IsExpansion(name):
                return _text[sign + 1] is not ('?' or '+' or (>= '0' and <= '9'));
            case ':' when before == '/' || word is "PASS" || _text[sign + 1] is ':' or '/':
                return false;
            case ':':
                return value > sign + 1 || isQuoted || (before != ':' && !Vocabulary.IsVague(word));
            default:
                return true;
        }
    }

    /// <summary><c>["htpasswd", "-b", ...]</c></summary>
    private readonly bool StartsCommand(ReadOnlySpan<char> name, int value) =>
        _text.At(value + ValueReader.QuoteLength(_text, value)) == '-' && CommandTable.Secrets.For(name) is not null;

    /// <summary><c>("db.password", ...)</c></summary>
    private readonly bool StartsPair(AssignedName name)
    {
        var start = _text.SkipBack(name.Start, static c => Chars.IsName(c) || c is '.' or ':');
        var bracket = _text.At(start - name.QuoteLength - 1);
        return bracket == '(' || (bracket == '[' && start == name.Start);
    }
}
