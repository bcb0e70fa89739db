namespace Sealbook.Redaction;

/// <summary>Guesses from a value alone, for places that hold a secret as often as they hold a word.</summary>
internal static class Looks
{
    public const int ShortestRandom = 10;

    /// <summary>Made by a generator: it is odd in more places than words are that were run together.</summary>
    public static bool Random(ReadOnlySpan<char> value)
    {
        if (value.Length < ShortestRandom || !(value.HasDigit() || value.HasMixedCase()))
        {
            return false;
        }

        if (!value.TrimEnd('=').All(static c => Chars.IsBase64Url(c) || c is '+' or '/'))
        {
            return false;
        }

        if (Hexadecimal(value) || (value.Length >= 20 && value.HasDigit() && value.All(char.IsAsciiLetterOrDigit)))
        {
            return value.ContainsAnyExceptInRange('0', '9') && !value.StartsWith("0x");
        }

        var oddities = 0;
        for (var start = 0; start < value.Length; start++)
        {
            var end = value.Skip(start, char.IsAsciiLetterOrDigit);
            oddities += Oddities(value[start..end]);
            start = end;
        }

        return oddities >= 3 && oddities * 4 >= value.Length;
    }

    /// <summary>Random, and not the way that ids and digests are.</summary>
    public static bool LikeKey(ReadOnlySpan<char> value) => Random(value) && !Hexadecimal(value);

    /// <summary>A long run of hex digits, or a UUID.</summary>
    private static bool Hexadecimal(ReadOnlySpan<char> value) =>
        value.Length >= 16 && value.HasDigit() && value.All(static c => char.IsAsciiHexDigit(c) || c == '-');

    /// <summary>Random, or letters mixed with digits or signs as people choose them. Paths, calls and types are not.</summary>
    public static bool LikePassword(ReadOnlySpan<char> value)
    {
        if (value.Length < 6 || !value.ContainsAnyExceptInRange('a', 'z'))
        {
            return false;
        }

        return IsChosen(value) || Random(value);
    }

    /// <summary>The place of a secret, rather than the secret. Base64 may start with a slash too.</summary>
    public static bool LikePath(ReadOnlySpan<char> value)
    {
        if (value.Length > 256 || !value.All(static c => Chars.IsName(c) || c is '/' or '.' or '~' or '$'))
        {
            return false;
        }

        if (value is ['~' or '.', '/', ..] or ['.', '.', '/', ..] || value.StartsWith("$HOME/") || HasFileEnding(value))
        {
            return true;
        }

        return value is ['/', .. var rest] && rest.IndexOf('/') is > 0 and var end && Vocabulary.IsRootFolder(rest[..end]);
    }

    private static bool IsChosen(ReadOnlySpan<char> value)
    {
        var hasLetter = false;
        var isMixed = false;
        for (var i = 0; i < value.Length; i++)
        {
            var c = value[i];
            if (c is '/' or ':' or '=' or '(' or '[' or '{' or <= ' ')
            {
                return false;
            }

            hasLetter |= char.IsAsciiLetter(c);
            isMixed |= char.IsAsciiDigit(c) || (c is '!' or '#' or '$' or '%' or '^' or '*' && i > 0 && i < value.Length - 1);
        }

        return hasLetter && isMixed && value[0] is not ('-' or '$') && !value.StartsWith("0x") && !IsShare(value)
            && !Vocabulary.IsTypeName(value) && !HasFileEnding(value);
    }

    /// <summary><c>\\server\share</c></summary>
    private static bool IsShare(ReadOnlySpan<char> value) => value is ['\\', '\\', .. var rest] && rest.Contains('\\');

    private static bool IsConsonant(char c) => char.IsAsciiLetter(c) && (char)(c | 0x20) is not ('a' or 'e' or 'i' or 'o' or 'u');

    private static bool HasFileEnding(ReadOnlySpan<char> value) =>
        value.LastIndexOf('.') is > 0 and var dot && Vocabulary.IsFileEnding(value[(dot + 1)..]);

    /// <summary>Counts what words seldom have: inner capitals, digits among letters, and four consonants in a row.</summary>
    private static int Oddities(ReadOnlySpan<char> run)
    {
        var isMixed = run.HasMixedCase();
        var oddities = 0;
        var consonants = IsConsonant(run.At(0)) ? 1 : 0;
        for (var i = 1; i < run.Length; i++)
        {
            consonants = IsConsonant(run[i]) ? consonants + 1 : 0;
            var isOddLetter = char.IsAsciiLetterUpper(run[i]) || consonants >= 4;
            if ((isMixed && isOddLetter) || char.IsAsciiDigit(run[i]) != char.IsAsciiDigit(run[i - 1]))
            {
                oddities++;
            }
        }

        return oddities;
    }
}
