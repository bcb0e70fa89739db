namespace Sealbook.Redaction;

/// <summary>Follows a shell's quoting through a text, to tell a quote that opens a value from one that closes a word.</summary>
internal struct QuoteTracker
{
    private int _position;
    private char _open;

    /// <summary>The quote that is open at a place, or NUL. Places must not go back.</summary>
    public char OpenAt(ReadOnlySpan<char> text, int place)
    {
        for (; _position < place; _position++)
        {
            var c = text[_position];
            if (c == '\\' && _open != '\'')
            {
                _position++;
            }
            else if (c == _open)
            {
                _open = '\0';
            }
            else if (_open == '\0' && Chars.IsQuote(c) && !IsApostrophe(text, _position))
            {
                _open = c;
            }
        }

        return _open;
    }

    public static bool IsApostrophe(ReadOnlySpan<char> text, int at) =>
        text[at] == '\'' && char.IsLetter(text.At(at - 1)) && text.At(at - 2) != '-' && char.IsLetter(text.At(at + 1));
}
