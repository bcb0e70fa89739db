namespace Sealbook.Redaction;

/// <summary>A name as lowercase words, whatever its spelling: <c>apiKey</c>, <c>API_KEY</c>, <c>X-Api-Key</c>.</summary>
internal readonly ref struct NameWords
{
    /// <summary>Only the end of a longer name is read.</summary>
    public const int MaxLength = 96;

    private readonly Span<char> _letters;
    private readonly Span<byte> _starts;

    /// <summary>Both buffers need <see cref="MaxLength"/> + 1 places. Digits only separate words.</summary>
    public NameWords(ReadOnlySpan<char> name, Span<char> letters, Span<byte> starts)
    {
        name = name[Math.Max(0, name.Length - MaxLength)..];
        var length = 0;
        var inWord = false;
        for (var i = 0; i < name.Length; i++)
        {
            var c = name[i];
            var isLetter = char.IsAscii(c) ? char.IsAsciiLetter(c) : char.IsLetter(c);
            if (isLetter)
            {
                if (!inWord || (char.IsAsciiLetterUpper(c) && StartsHump(name, i)))
                {
                    starts[Count++] = (byte)length;
                }

                letters[length++] = char.IsAscii(c) ? (char)(c | 0x20) : char.ToLowerInvariant(c);
            }

            // A combining accent is left out, and its word goes on.
            inWord = isLetter || (inWord && !char.IsAscii(c) && Chars.IsMark(c));
        }

        starts[Count] = (byte)length;
        _letters = letters[..length];
        _starts = starts[..(Count + 1)];
    }

    public int Count { get; }

    /// <summary>All the words with nothing between them.</summary>
    public ReadOnlySpan<char> Joined => _letters;

    public ReadOnlySpan<char> Last => this[Count - 1];

    /// <summary>A word, or nothing outside the name.</summary>
    public ReadOnlySpan<char> this[int index] => (uint)index < (uint)Count ? _letters[_starts[index].._starts[index + 1]] : [];

    /// <summary>The words from <paramref name="first"/> to <paramref name="last"/>, joined.</summary>
    public ReadOnlySpan<char> Run(int first, int last) => _letters[_starts[first].._starts[last + 1]];

    public static string Join(string name) =>
        new NameWords(name, stackalloc char[MaxLength + 1], stackalloc byte[MaxLength + 1]).Joined.ToString();

    /// <summary>Whether some run of whole words spells <paramref name="joined"/>.</summary>
    public bool Contains(string joined)
    {
        for (var i = 0; i < Count && joined.Length > 0; i++)
        {
            if (Joined[_starts[i]..].StartsWith(joined) && _starts.Contains((byte)(_starts[i] + joined.Length)))
            {
                return true;
            }
        }

        return false;
    }

    private static bool StartsHump(ReadOnlySpan<char> name, int at) =>
        !char.IsAsciiLetterUpper(name[at - 1]) || char.IsAsciiLetterLower(name.At(at + 1));
}
