namespace Sealbook.Redaction;

/// <summary>One row of <see cref="CommandTable"/>: which commands it is about, and the places in them.</summary>
internal sealed class CommandRule
{
    public CommandRule(string row)
    {
        var sides = row.Trim().Split(" => ");
        IsAboutOption = sides[0][0] == '-';
        foreach (var condition in sides[0].Split(' ').AsSpan(1))
        {
            var list = condition[0] switch { '!' => Absent, '-' => Flags, _ => Verbs };
            list.Add(condition.TrimStart('!').Split('|'));
        }

        foreach (var item in sides[1].Split(' '))
        {
            if (item == "wraps")
            {
                Wraps = true;
            }
            else if (item[0] == '~')
            {
                OptionsWithValues = item[1..].Split('|');
            }
            else
            {
                Places.Add(CommandPlace.Parse(item));
            }
        }
    }

    /// <summary>The row starts with an option that means the same to every program.</summary>
    public bool IsAboutOption { get; }

    /// <summary>Words that follow the program in this order, each with its alternatives. Operands count from the last.</summary>
    public List<string[]> Verbs { get; } = [];

    public List<string[]> Flags { get; } = [];

    public List<string[]> Absent { get; } = [];

    public List<CommandPlace> Places { get; } = [];

    /// <summary>Options whose value is no operand.</summary>
    public string[] OptionsWithValues { get; } = [];

    /// <summary>The program's first operand starts another command.</summary>
    public bool Wraps { get; }
}
