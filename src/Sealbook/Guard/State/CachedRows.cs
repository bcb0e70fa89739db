using System.Buffers.Text;
using System.Text;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>One line of <see cref="CachedRows"/>: the id, a tab, the time in ticks, a tab, the JSON and a line feed.</summary>
internal readonly struct CachedRow(ReadOnlyMemory<byte> line)
{
    public ReadOnlySpan<byte> Line => line.Span;

    public ReadOnlySpan<byte> Id => Line[..Line.IndexOf((byte)'\t')];

    public DateTimeOffset Time => Utf8Parser.TryParse(Line[(Id.Length + 1)..], out long ticks, out _)
        ? new DateTimeOffset(ticks, TimeSpan.Zero)
        : throw new FormatException("a cached row has no time");

    public ReadOnlySpan<byte> Json => Line[Line.IndexOf("\t{"u8)..].Trim("\t\n"u8);

    public static void Write(JsonBuffer rows, string id, DateTimeOffset time, ReadOnlySpan<byte> json) =>
        rows.Raw($"{id}\t{time.UtcTicks}\t").Raw(json).NewLine();
}

/// <summary>
/// A table's rows as the cached head holds them: one to a line, in the order of their ids. They are searched where they lie,
/// so a short process pays only for those that it asks about.
/// </summary>
internal readonly struct CachedRows(ReadOnlyMemory<byte> lines)
{
    public bool IsEmpty => lines.IsEmpty;

    public CachedRow? Find(string id)
    {
        var wanted = Encoding.UTF8.GetBytes(id);
        var (low, high) = (0, lines.Length);
        while (low < high)
        {
            var start = StartOfLineAt((low + high) / 2);
            var row = RowAt(start);
            switch (row.Id.SequenceCompareTo(wanted))
            {
                case 0:
                    return row;
                case < 0:
                    low = start + row.Line.Length;
                    break;
                default:
                    high = start;
                    break;
            }
        }

        return null;
    }

    /// <summary>Every row that has this text somewhere in it. An empty text is in all of them.</summary>
    public IEnumerable<CachedRow> Containing(string text)
    {
        var wanted = Encoding.UTF8.GetBytes(text);
        for (var from = 0; from < lines.Length;)
        {
            var found = lines.Span[from..].IndexOf(wanted);
            if (found < 0)
            {
                yield break;
            }

            var start = StartOfLineAt(from + found);
            var row = RowAt(start);
            from = start + row.Line.Length;
            yield return row;
        }
    }

    private int StartOfLineAt(int position) => lines.Span[..position].LastIndexOf((byte)'\n') + 1;

    private CachedRow RowAt(int start) => new(lines.Slice(start, lines.Span[start..].IndexOf((byte)'\n') + 1));
}
