namespace Sealbook.Redaction;

/// <summary>64 hex digits are equally a private key and a hash. The words before them decide.</summary>
internal static class HexKeys
{
    private const int Digits = 64;

    public static void Find(ReadOnlySpan<char> text, bool keepsHex, ref Findings findings)
    {
        var lastHashEnd = -1;
        for (var at = 0; at <= text.Length - Digits; at++)
        {
            // Any run that is long enough and starts within reach covers this place.
            if (!char.IsAsciiHexDigit(text[at + Digits - 1]))
            {
                at += Digits - 1;
                continue;
            }

            var start = text.SkipBack(at + Digits - 1, char.IsAsciiHexDigit);
            var end = text.Skip(at + Digits - 1, char.IsAsciiHexDigit);
            at = end;
            if (end - start != Digits)
            {
                continue;
            }

            var prefixed = text.At(start - 2) == '0' && text.At(start - 1) is 'x' or 'X';
            start -= prefixed ? 2 : 0;
            var isKey = !FollowsHash(text, lastHashEnd, start)
                && (SaysKey(text[Math.Max(0, start - 48)..start], prefixed) ?? (prefixed && !keepsHex));
            if (isKey)
            {
                findings.Add(start, end);
            }
            else if (prefixed)
            {
                lastHashEnd = end;
            }
        }
    }

    /// <summary>In a list of hashes, only the first has the word before it.</summary>
    private static bool FollowsHash(ReadOnlySpan<char> text, int hashEnd, int start) =>
        hashEnd >= 0 && start - hashEnd is >= 0 and <= 16 && text[hashEnd..start].All(static c => !char.IsLetter(c));

    /// <summary>The verdict of the nearest of the last few words that has one.</summary>
    private static bool? SaysKey(ReadOnlySpan<char> before, bool prefixed)
    {
        var words = new NameWords(before, stackalloc char[NameWords.MaxLength + 1], stackalloc byte[NameWords.MaxLength + 1]);
        for (var i = words.Count - 1; i >= Math.Max(0, words.Count - 3); i--)
        {
            if (Vocabulary.SaysHash(words[i]) || words[i] is "receipt")
            {
                return false;
            }

            var isSecretKind = prefixed || Vocabulary.MakesKeySecret(words[i - 1]) || words[i - 1] is "secret";
            if (words[i] is "privatekey" or "privkey" or "pk" || (words[i] is "key" && isSecretKind))
            {
                return true;
            }
        }

        return null;
    }
}
