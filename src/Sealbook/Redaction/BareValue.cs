namespace Sealbook.Redaction;

/// <summary>Finds the secret in a value that has no quotes around it. The finding is empty when the value holds none.</summary>
/// <param name="text">The whole text.</param>
/// <param name="name">The secret name before the value.</param>
/// <param name="sign">Where the sign between them is.</param>
/// <param name="open">The shell quote that is open before the value.</param>
/// <param name="names">The rules by name.</param>
internal readonly ref struct BareValue(ReadOnlySpan<char> text, AssignedName name, int sign, char open, NameRules names)
{
    private readonly ReadOnlySpan<char> _text = text;

    private ReadOnlySpan<char> Name => name.In(_text);

    private bool FollowsColon => _text[sign] is ':' or '：' && _text.At(sign + 1) != '=' && !_text[..name.Start].EndsWith("${");

    private bool StartsCommitMessage =>
        _text[..name.Start] is [.., 'm', ' ', '"' or '\''] && _text.At(name.Start - 4) is '-' or 'a';

    public Finding Read(int at)
    {
        if (FollowsColon && _text[at] is '|' or '>')
        {
            return YamlValues.Block(_text, name.Start, at);
        }

        if (FollowsColon && _text[at] is '\r' or '\n')
        {
            return Vocabulary.IsVague(Name) || !StartsLine() ? new Finding(at, at) : YamlValues.OnNextLine(_text, name.Start, at);
        }

        return InBackticks(at) ?? SourceValues.Read(_text, at, FollowsColon, names) ?? ReadWords(at);
    }

    /// <summary>Markdown and JavaScript quote with backticks. One word that is not all lowercase is no command.</summary>
    private Finding? InBackticks(int at)
    {
        if (_text[at] != '`' || _text.At(at + 1) is '/' or '.')
        {
            return null;
        }

        var end = _text.Skip(at + 1, static c => c > ' ' && c != '`');
        return _text.At(end) == '`' && !_text[(at + 1)..end].All(char.IsAsciiLetterLower) ? new Finding(at + 1, end) : null;
    }

    private Finding ReadWords(int at)
    {
        var firstEnd = ValueReader.WordEnd(_text, at, open);
        var first = _text[at..firstEnd];
        var second = _text.Skip(firstEnd, Chars.IsBlank);
        if (second > firstEnd && Vocabulary.IsAuthScheme(first)
            && ValueReader.Read(_text, second, open) is var credential && credential.End > credential.Start)
        {
            return credential;
        }

        if (Name.Ends("cookie") || (Name.Ends("authorization") && FollowsColon && !Vocabulary.IsStatus(first)))
        {
            var pairsEnd = ValueReader.PairsEnd(_text, firstEnd, open);
            return new Finding(at, pairsEnd == firstEnd && StartsLine() ? ValueReader.LineEnd(_text, at, open) : pairsEnd);
        }

        var isVague = Vocabulary.IsVague(Name) || StartsCommitMessage;
        if (isVague && Vocabulary.IsMode(first))
        {
            return new Finding(at, at);
        }

        if (!FollowsColon || name.IsQuoted)
        {
            return new Finding(at, firstEnd);
        }

        if (DeclaredTypes.StartsAt(_text, name.Start, at))
        {
            return new Finding(at, at);
        }

        var startsSentence = isVague && second > firstEnd && char.IsLetter(_text.At(second)) && first.All(char.IsLetter)
            && !Looks.Random(first);
        if (startsSentence || Vocabulary.IsStatus(first) || Vocabulary.IsLiteral(first) || Vocabulary.IsTypeName(first))
        {
            return new Finding(at, at);
        }

        return new Finding(at, StartsLine() && !isVague ? ValueReader.LineEnd(_text, at, open) : firstEnd);
    }

    private bool StartsLine()
    {
        var start = _text.SkipBack(name.Start, static c => c is ' ' or '\t' or '-');
        return _text.StartsLine(start) || Chars.IsQuote(_text.At(name.Start - 1));
    }
}
