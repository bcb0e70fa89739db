namespace Sealbook.Redaction;

/// <summary>The rows of a table by their first word. A row is parsed only when a text has that word.</summary>
internal sealed class CommandRules
{
    private readonly Dictionary<string, List<Row>>.AlternateLookup<ReadOnlySpan<char>> _rows =
        new Dictionary<string, List<Row>>(512, StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    // For each first letter, a bit for each length that a program has. Most words fail here, and are never hashed.
    private readonly uint[] _lengths = new uint[128];

    public CommandRules(string table)
    {
        foreach (var line in table.AsSpan().Split('\n'))
        {
            var row = new Row(table.AsMemory(line));
            var first = row.Text.Span[..row.Text.Span.IndexOf(' ')];
            if (first is not "//")
            {
                Add(first, row);
            }
        }
    }

    public IEnumerable<Row> All => _rows.Dictionary.Values.SelectMany(rows => rows).Distinct();

    /// <summary>A program's name without its folder or Windows' ending.</summary>
    public static ReadOnlySpan<char> ProgramIn(ReadOnlySpan<char> word)
    {
        var name = word[(word.LastIndexOfAny('/', '\\', '(') + 1)..];
        return name.EndsWith(".exe") ? name[..^4] : name;
    }

    public List<Row>? For(ReadOnlySpan<char> word)
    {
        var program = ProgramIn(word);
        var mayBeKnown = !program.IsEmpty && (_lengths[program[0] % 128] & (1u << program.Length)) != 0;
        return mayBeKnown && _rows.TryGetValue(program, out var rows) ? rows : null;
    }

    private void Add(ReadOnlySpan<char> programs, Row row)
    {
        foreach (var program in programs.Split('|'))
        {
            var name = programs[program];
            _lengths[name[0] % 128] |= 1u << name.Length;
            if (!_rows.TryGetValue(name, out var rows))
            {
                _rows[name] = rows = [];
            }

            rows.Add(row);
        }
    }

    internal sealed class Row(ReadOnlyMemory<char> text)
    {
        public ReadOnlyMemory<char> Text => text;

        public CommandRule Rule => field ??= new CommandRule(text.ToString());
    }
}
