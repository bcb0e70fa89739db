namespace Sealbook.Redaction;

/// <summary>Follows the words of any program's command, and finds the values of options with a secret name.</summary>
internal struct LongOptions(NameRules names)
{
    private Secrecy _expected;

    public static bool IsOption(ReadOnlySpan<char> word) => word is ['-', '-', ..] or ['-', _] or "-";

    /// <summary>Takes the next word, and returns where in it a secret starts, with the rule that its value falls under.</summary>
    public (int Offset, Secrecy Secrecy) Next(ReadOnlySpan<char> word)
    {
        var expected = _expected;
        _expected = Secrecy.None;
        if (expected != Secrecy.None && !IsOption(word))
        {
            return (0, expected);
        }

        // Go, Java and PowerShell write long options with one dash.
        if (word is not (['-', '-', _, ..] or ['-', _, _, _, _, ..]))
        {
            return default;
        }

        var sign = word.IndexOf('=');
        if (sign >= 0)
        {
            return (sign + 1, Judge(word[..sign]));
        }

        _expected = Judge(word);
        return default;
    }

    private readonly Secrecy Judge(ReadOnlySpan<char> option)
    {
        var name = option.TrimStart('-');
        var isSwitch = name.IndexOf('-') is > 0 and var dash && Vocabulary.StartsSwitch(name[..dash]);
        return isSwitch || !name.All(static c => Chars.IsName(c) || c == '.') ? Secrecy.None : names.Judge(name);
    }
}
