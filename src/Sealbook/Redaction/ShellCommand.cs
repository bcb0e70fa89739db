namespace Sealbook.Redaction;

/// <summary>Where a word lies in its text, without the quotes that enclose all of it.</summary>
/// <param name="Start">Its first character.</param>
/// <param name="End">The place after its last.</param>
/// <param name="IsLiteral">A shell expands nothing in it.</param>
internal readonly record struct ShellWord(int Start, int End, bool IsLiteral = false)
{
    public int Length => End - Start;

    public ReadOnlySpan<char> In(ReadOnlySpan<char> text) => text[Start..End];

    public ShellWord From(int offset) => this with { Start = Start + offset };
}

/// <summary>One simple command.</summary>
/// <param name="Words">The program and its arguments, without redirections.</param>
/// <param name="Input">Text that it reads and that is written out: echoed into a pipe, a here-string or a here-document.</param>
internal sealed record ShellCommand(List<ShellWord> Words, List<ShellWord> Input)
{
    public ShellWord? OutputFile { get; set; }

    /// <summary>What the command prints, where its text shows that.</summary>
    public List<ShellWord> Output(ReadOnlySpan<char> text)
    {
        if (Words.Count == 0)
        {
            return Input;
        }

        return Words[0].In(text) switch
        {
            "echo" or "/bin/echo" or "yes" or "Write-Output" => Arguments(text),
            "printf" or "/usr/bin/printf" => FormattedValues(text),
            "cat" or "tee" or "base64" or "tr" or "head" => Input,
            _ => IsBareString(text) ? [Words[0]] : [],
        };
    }

    private List<ShellWord> Arguments(ReadOnlySpan<char> text)
    {
        var first = 1;
        while (first < Words.Count && Words[first].In(text) is "-n" or "-e" or "-E" or "-ne" or "-en" or "--")
        {
            first++;
        }

        return Words[first..];
    }

    /// <summary>A format that has values after it is only their frame.</summary>
    private List<ShellWord> FormattedValues(ReadOnlySpan<char> text)
    {
        var arguments = Arguments(text);
        return arguments.Count > 1 ? arguments[1..] : arguments;
    }

    /// <summary>PowerShell prints a string that stands alone.</summary>
    private bool IsBareString(ReadOnlySpan<char> text) => Words.Count == 1 && Chars.IsQuote(text.At(Words[0].End));
}
