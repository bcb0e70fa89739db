using static Sealbook.Redaction.CommandPlace;

namespace Sealbook.Redaction;

/// <summary>Finds the secret part of a word that stands in a secret place.</summary>
/// <param name="text">The text that the words are in.</param>
/// <param name="place">Which part is secret.</param>
/// <param name="isDoubtful">The command may be a sentence, so only what looks like a password counts.</param>
internal readonly ref struct SecretParts(ReadOnlySpan<char> text, CommandPlace place, bool isDoubtful)
{
    private readonly ReadOnlySpan<char> _text = text;

    public void Find(ShellWord word, ref Findings findings)
    {
        word = Unwrapped(word);
        if (place.Part == Parts.Whole)
        {
            Add(word, ref findings);
            return;
        }

        var lines = _text[..word.End];
        for (var start = word.Start; start < word.End;)
        {
            var end = place.Kind == Kinds.Input ? LineEnd(lines, start) : word.End;
            FindInLine(word with { Start = start, End = end }, ref findings);
            if (place.Part == Parts.FirstLine)
            {
                return;
            }

            start = end + (lines.At(end) == '\\' ? 2 : 1);
        }
    }

    private static int LineEnd(ReadOnlySpan<char> lines, int at)
    {
        while (at < lines.Length && lines[at..] is not (['\n', ..] or ['\\', 'n', ..]))
        {
            at++;
        }

        return at;
    }

    private static bool IsInPlainCommand(char c) => c is not ('|' or ';' or '&' or '$' or '`' or '\n');

    /// <summary>The word that <c>&lt;(echo word)</c> stands for, and the text in <c>$'...'</c>.</summary>
    private ShellWord Unwrapped(ShellWord word)
    {
        var value = word.In(_text);
        if (value is ['$', '\'', .., '\''])
        {
            return new ShellWord(word.Start + 2, word.End - 1, IsLiteral: true);
        }

        var isEcho = !word.IsLiteral && value is ['<' or '$', '(', .. var inner, ')']
            && (inner.StartsWith("echo ") || inner.StartsWith("printf ")) && inner.All(IsInPlainCommand);
        return isEcho ? new ShellWord(word.Start + value.LastIndexOf(' ') + 1, word.End - 1) : word;
    }

    private void FindInLine(ShellWord line, ref Findings findings)
    {
        var value = line.In(_text);
        var sign = place.Part == Parts.FirstLine ? -1 : value.IndexOf(place.Separator);
        if (sign < 0)
        {
            // A lone word that is random is a token, and no user's name.
            var isToken = place.Part == Parts.Login && place.Kind != Kinds.OperandsFrom && Looks.Random(value);
            if (place.Part == Parts.FirstLine || place.SeparatorIsOptional || isToken)
            {
                Add(line, ref findings);
            }

            return;
        }

        var name = value[..sign];
        var rest = line.From(sign + 1);
        switch (place.Part)
        {
            case Parts.Login when !rest.In(_text).StartsWith("//"):
                if (Urls.IsToken(name, rest.In(_text)))
                {
                    Add(line with { End = line.Start + sign }, ref findings);
                }

                Add(rest, ref findings);
                break;
            case Parts.OracleLogin when IsOracleLogin(name, rest.In(_text)):
                var service = rest.In(_text).LastIndexOf('@');
                Add(service < 0 ? rest : rest with { End = rest.Start + service }, ref findings);
                break;
            case Parts.Assigned when !Vocabulary.IsPublicPartOfLogin(name) && rest.In(_text) is not (['@', ..] or "="):
            case Parts.AfterSeparator when rest.In(_text) is not ['\\', ..]:
                Add(rest, ref findings);
                break;
        }
    }

    /// <summary>A relative path has a slash too.</summary>
    private static bool IsOracleLogin(ReadOnlySpan<char> user, ReadOnlySpan<char> rest) =>
        !user.IsEmpty && user.All(static c => Chars.IsName(c) || c is '=' or '#')
        && (rest.Contains('@') || Looks.LikePassword(rest) || user is "sys" or "system" or "scott");

    private void Add(ShellWord word, ref Findings findings)
    {
        word = BeforeSubstitution(Unquoted(Trimmed(word)));
        var value = word.In(_text);
        if (IsSecret(value))
        {
            findings.Add(word.Start, word.End);
        }
    }

    private bool IsSecret(ReadOnlySpan<char> value)
    {
        if (value is "-" || ValueReader.HoldsNoSecret(value) || IsPortMapping(value))
        {
            return false;
        }

        return place.Condition switch
        {
            Conditions.LooksRandom => Looks.Random(value),
            Conditions.HasEqualsSign => value.Contains('=') || Looks.Random(value),
            Conditions.LooksLikePassword => Looks.LikePassword(value),
            _ => !isDoubtful || Looks.LikePassword(value),
        };
    }

    /// <summary><c>docker run --name mongo -p 27017:27017</c></summary>
    private static bool IsPortMapping(ReadOnlySpan<char> value) =>
        value.Contains(':') && value.All(static c => char.IsAsciiDigit(c) || c is ':' or '.');

    private ShellWord Trimmed(ShellWord word)
    {
        var value = word.In(_text);
        var trimmed = value.TrimEnd("\r\n");
        if (trimmed.EndsWith(@"\n"))
        {
            trimmed = trimmed[..^2].TrimEnd('\\');
        }

        return word with { End = word.Start + trimmed.Length };
    }

    private ShellWord Unquoted(ShellWord word)
    {
        var value = word.In(_text);
        var quote = value[..ValueReader.QuoteLength(value, 0)];
        if (quote.IsEmpty || (word.IsLiteral && !value[quote.Length..].EndsWith(quote)))
        {
            return word;
        }

        var end = value[quote.Length..].EndsWith(quote) ? word.End - quote.Length : word.End;
        return new ShellWord(word.Start + quote.Length, end, word.IsLiteral || quote is "'");
    }

    /// <summary>A command inside the word runs, so it is evidence.</summary>
    private ShellWord BeforeSubstitution(ShellWord word)
    {
        var value = word.In(_text);
        if (value.StartsWith("<("))
        {
            return word with { End = word.Start };
        }

        for (var at = 0; at < value.Length; at++)
        {
            if (ValueReader.StartsSubstitution(value, at) && (!word.IsLiteral || at == 0))
            {
                return word with { End = word.Start + at };
            }
        }

        return word;
    }
}
