namespace Sealbook.Redaction;

/// <summary>Decides whether a word is secret because of the words before it, where no sign stands between them.</summary>
internal static class Labels
{
    private const int LongestPhrase = 64;

    /// <summary><paramref name="quote"/> is where the word's opening quote starts, or else the word.</summary>
    public static bool Announce(ReadOnlySpan<char> text, ShellWord previous, ShellWord current, int quote, NameRules names)
    {
        var label = previous.In(text);
        var word = current.In(text);
        var isQuoted = quote < current.Start;
        if (word.Length < 6 && !isQuoted)
        {
            return false;
        }

        if (label.Is("bearer") && current.Start - previous.End <= 4)
        {
            return IsBearerToken(word);
        }

        var gap = text[previous.End..quote];
        if (label.IsEmpty || gap.Length > 24 || gap.ContainsAnyExcept(' ', '\t', '`'))
        {
            return false;
        }

        if (isQuoted && label is "send" && AnswersPrompt(text, previous.Start))
        {
            return true;
        }

        if (isQuoted && IntroducesLiteral(text, previous, text[current.Start - 1], names))
        {
            return true;
        }

        word = word.TrimEnd(".)");
        if (word is ['-', ..] || !Looks.LikePassword(word))
        {
            return false;
        }

        if (label is "with" or "with:")
        {
            return IsTypedAfterField(text, previous.Start, names);
        }

        if (Vocabulary.IsLink(label) || label[^1] == ':')
        {
            return IsSubject(text, label[^1] == ':' ? previous.End : previous.Start, word, names);
        }

        return IsTypedIntoField(text, label, current.End, names) || IsNamed(text, previous, current, names);
    }

    /// <summary>Chinese, Japanese and Korean put no space before the value: 密码是...</summary>
    public static void FindGlued(ReadOnlySpan<char> text, ref Findings findings)
    {
        for (var at = 0; text[at..].IndexOfAnyInRange('\u3040', '\ud7af') is >= 0 and var offset;)
        {
            var start = at + offset;
            at = text.Skip(start, static c => c >= '\u3000' && c is not ('，' or '。' or '、'));
            var label = text[start..at].TrimEnd("是为為设設改成置はをが는은를을「：");
            var value = text.Skip(at, static c => c is ' ' or '"' or '\'' or '`');
            var end = text.Skip(value, static c => c is > ' ' and < '\u007f' and not ('"' or '\'' or '`' or ';' or '&' or '|'));
            if (Looks.LikePassword(text[value..end]) && PasswordWords.IsSubjectOf(label))
            {
                findings.Add(value, end);
            }
        }
    }

    /// <summary>Whether the statement before this place waits for a password prompt, as scripts for expect do.</summary>
    public static bool AnswersPrompt(ReadOnlySpan<char> text, int at)
    {
        var before = text[Math.Max(0, at - (2 * LongestPhrase))..at];
        var awaited = before.LastIndexOf("expect") is >= 0 and var start ? before[start..] : [];
        return (awaited.Has("assword") || awaited.Has("assphrase")) && !awaited.Has("send");
    }

    private static bool IsBearerToken(ReadOnlySpan<char> word)
    {
        if (word.Length < 6 || word.Contains('='))
        {
            return word.Length >= 16;
        }

        return !word[1..].TrimEnd(".:").All(char.IsAsciiLetterLower);
    }

    /// <summary>SQL's <c>PASSWORD '...'</c>, C's <c>#define API_KEY "..."</c>, Gradle's <c>storePassword "..."</c>.</summary>
    private static bool IntroducesLiteral(ReadOnlySpan<char> text, ShellWord previous, char quote, NameRules names)
    {
        var label = previous.In(text).TrimStart(':');
        if (!IsIdentifier(label) || names.Judge(label) != Secrecy.Always)
        {
            return false;
        }

        var before = WordBefore(text, previous.Start);
        if (Vocabulary.IsVague(label))
        {
            var isSqlOption = quote == '\'' && !label.ContainsAnyInRange('a', 'z');
            return isSqlOption && !before.Is("create") && !before.Is("drop") && !before.Is("replace");
        }

        var isSql = label is "PASSWORD" || (label is "password" && quote == '\'');
        return isSql || text[previous.Start] == ':' || Vocabulary.StartsSetting(before) || text.StartsLine(previous.Start);
    }

    /// <summary>"The password for ana is ...", "API key is ...".</summary>
    private static bool IsSubject(ReadOnlySpan<char> text, int end, ReadOnlySpan<char> value, NameRules names)
    {
        var phrase = text[Math.Max(0, end - LongestPhrase)..end];
        phrase = phrase[(phrase.LastIndexOfAny("\n;\"=") + 1)..].TrimEnd(" :");
        if (PasswordWords.IsSubjectOf(phrase))
        {
            return true;
        }

        var lastTwo = phrase[(phrase[..Math.Max(0, phrase.LastIndexOf(' '))].LastIndexOf(' ') + 1)..];
        return Looks.LikeKey(value) && !lastTwo.ContainsAny('/', '.')
            && names.Judge(lastTwo).Hides(value) && names.Judge(lastTwo[..Math.Max(0, lastTwo.IndexOf(' '))]) == Secrecy.None;
    }

    /// <summary>"Type ... into the password field".</summary>
    private static bool IsTypedIntoField(ReadOnlySpan<char> text, ReadOnlySpan<char> verb, int valueEnd, NameRules names)
    {
        if (!verb.Is("type") && !verb.Is("enter") && !verb.Is("input") && !verb.Is("paste") && !verb.Is("fill"))
        {
            return false;
        }

        var rest = text.Window(valueEnd, LongestPhrase).TrimStart("\\\"'` ");
        rest = rest[..rest.Skip(0, static c => c is not ('.' or ',' or '\n'))];
        return (rest.StartsWith("in") || rest.StartsWith("as ")) && FormFields.Judge(rest, names) == Secrecy.Always;
    }

    private static bool IsNamed(ReadOnlySpan<char> text, ShellWord previous, ShellWord current, NameRules names)
    {
        var label = previous.In(text);
        var word = current.In(text);
        if (label is "token" or "Token" or "Basic" && word.Length >= 20 && word.HasMixedCase() && Looks.Random(word.TrimEnd('.')))
        {
            return true;
        }

        // After "reset-password" comes a user as often as a password.
        if (Vocabulary.StartsWithVerb(label))
        {
            return label.EndsWith("-password") && Looks.LikeKey(word);
        }

        if (!IsIdentifier(label) || !names.Judge(label).Hides(word))
        {
            return false;
        }

        if (PasswordWords.IsWord(label))
        {
            return true;
        }

        // A line of a settings file. Elsewhere the name may be a file's or a resource's, and the word the next argument.
        var isSetting = text.StartsLine(previous.Start) || Vocabulary.StartsSetting(WordBefore(text, previous.Start));
        if (Vocabulary.IsVague(label))
        {
            var isSqlOption = text[current.End..] is ['\'', ',' or ')', ..];
            return (isSetting || isSqlOption) && Looks.Random(word);
        }

        return isSetting || Looks.LikeKey(word);
    }

    /// <summary>"Fill the password field with ...".</summary>
    private static bool IsTypedAfterField(ReadOnlySpan<char> text, int end, NameRules names)
    {
        var phrase = text[Math.Max(0, end - LongestPhrase)..end];
        var verb = phrase.LastIndexOf("fill", StringComparison.OrdinalIgnoreCase);
        return verb >= 0 && FormFields.Judge(phrase[verb..], names) == Secrecy.Always;
    }

    private static bool IsIdentifier(ReadOnlySpan<char> word) =>
        word is not ([] or ['-', ..]) && word.All(Chars.IsName) && !Vocabulary.StartsWithVerb(word);

    private static ReadOnlySpan<char> WordBefore(ReadOnlySpan<char> text, int at)
    {
        var end = text.SkipBack(at, Chars.IsBlank);
        return text[text.SkipBack(end, Chars.IsName)..end];
    }
}
