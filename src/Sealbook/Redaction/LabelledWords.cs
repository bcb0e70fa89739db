using System.Runtime.CompilerServices;

namespace Sealbook.Redaction;

/// <summary>
/// Finds secrets that follow another word in a text: an option, "Bearer", "password is". It looks through quotes, since such
/// a pair means the same at any depth.
/// </summary>
internal ref struct LabelledWords(ReadOnlySpan<char> text, NameRules names)
{
    private readonly ReadOnlySpan<char> _text = text;
    private LongOptions _options = new(names);
    private QuoteTracker _quotes;
    private ShellWord _previous;
    private bool _isRedirected;

    /// <summary>Whether a word is one that <see cref="CommandSecrets"/> would look at.</summary>
    public bool SawKnownCommand { get; private set; }

    public void Find(ref Findings findings)
    {
        if (!_text.ContainsAny(' ', '\t', ','))
        {
            return;
        }

        for (var at = 0; at < _text.Length;)
        {
            at = IsInWord(_text[at]) && _text[at] != '(' ? ReadWord(at, ref findings) : PassGap(at);
        }
    }

    // Every character of every text passes here, and most are lowercase letters.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsInWord(char c) => char.IsAsciiLetterLower(c) || (c > ' ' && !IsSeparator(c));

    private static bool IsSeparator(char c) => c is '"' or '\'' or '`' or '\\' or ';' or '|' or '&' or ',' or '<' or '>';

    private readonly int WordEnd(int at)
    {
        var text = _text;
        while (at < text.Length && IsInWord(text[at]))
        {
            at++;
        }

        return at;
    }

    private int PassGap(int at)
    {
        if (_text[at] == ' ')
        {
            return at + 1;
        }

        _isRedirected |= _text[at] == '>';
        if (EndsCommand(at))
        {
            _options = new LongOptions(names);
            _previous = new ShellWord(at, at);
        }

        return at + (_text.IsSpaceEscape(at) ? 2 : 1);
    }

    private bool EndsCommand(int at) => _text[at] switch
    {
        '\n' => _text.At(at - 1) != '\\' && _text.At(at - 2) != '\\',
        ';' or '|' or '&' => _quotes.OpenAt(_text, at) == '\0' || _text.At(at + 1) == '&' || _text.At(at - 1) == ' ',
        _ => false,
    };

    private int ReadWord(int at, ref Findings findings)
    {
        var end = WordEnd(at);
        var word = _text[at..end];
        var quote = QuoteBefore(at);
        SawKnownCommand = SawKnownCommand || CommandTable.Secrets.For(word) is not null
            || IsSecretFile(word) || IsFedKey(at, end);
        var (offset, secrecy) = _options.Next(word);
        if (secrecy == Secrecy.None && Labels.Announce(_text, _previous, new ShellWord(at, end), quote, names))
        {
            offset = 0;
            secrecy = Secrecy.Always;
        }

        if (secrecy != Secrecy.None)
        {
            var value = ReadValue(quote, at + offset, isOption: word[0] == '-' && offset > 0);
            var content = _text[value.Start..value.End];
            if (secrecy.Hides(content) && !ValueReader.HoldsNoSecret(content))
            {
                findings.Add(value.Start, value.End);
            }

            end = Math.Max(end, value.End);
        }

        _previous = new ShellWord(at, end);
        _isRedirected = false;
        return end;
    }

    private readonly bool IsSecretFile(ReadOnlySpan<char> word)
    {
        var isWritten = _isRedirected || _previous.In(_text) is "tee" or "-a";
        return isWritten && SecretFiles.HoldsOneSecret(word, names);
    }

    private readonly bool IsFedKey(int at, int end)
    {
        if (end - at < Looks.ShortestRandom)
        {
            return false;
        }

        var isFed = _text.Window(end, 4).Contains('|') || _text[_previous.End..at].Contains('<');
        return isFed && Looks.LikeKey(_text[at..end]);
    }

    /// <summary>Reads a secret that is part of a quoted word (<c>"--key=a b"</c>), or has its own quotes.</summary>
    private Finding ReadValue(int word, int secret, bool isOption)
    {
        var standsAlone = isOption || ValueReader.QuoteLength(_text, word) == 0 || ValueReader.QuoteLength(_text, secret) > 0;
        var start = standsAlone ? secret : word;
        var value = ValueReader.Read(_text, start, _quotes.OpenAt(_text, start));
        return new Finding(Math.Max(value.Start, secret), Math.Max(value.End, secret));
    }

    /// <summary>Where the quote that opens a word starts, or else the word.</summary>
    private readonly int QuoteBefore(int word)
    {
        var isQuoted = word > _previous.End + 1 && Chars.IsQuote(_text[word - 1]);
        return isQuoted ? Math.Max(_previous.End, _text.SkipBack(word - 1, static c => c == '\\')) : word;
    }
}
