using Sealbook.Events;
using Sealbook.Query.Rows;
using Sealbook.Query.Statistics;

namespace Sealbook.Query.Indexing;

/// <summary>
/// Finds rows by the members of their heads, and ignores what a filter asks of bodies. It only says where rows are: what is
/// shown is read from the log. Each answer is that of the log's first <c>size</c> records, even if it knows of more.
/// </summary>
internal interface IRowIndex : IDisposable
{
    IEnumerable<RowPlace> Select(RowFilter filter, RowRange range);

    long Count(RowFilter filter, long size);

    /// <summary>Adds up the matching rows, and counts the values of some members.</summary>
    Tally Tally(RowFilter filter, long size, Member[] counted);
}

/// <summary>A stretch of rows, in order of their first record.</summary>
/// <param name="Size">Records from here on do not exist yet, so an operation that ends there is still pending.</param>
internal readonly record struct RowRange(long Size)
{
    /// <summary>The lowest <c>seq</c> of a row.</summary>
    public long Low { get; init; }

    /// <summary>Above the highest <c>seq</c> of a row.</summary>
    public long High { get; init; } = Size;

    /// <summary>Only rows that began or finished at this record or later.</summary>
    public long ChangedFrom { get; init; }

    public bool NewestFirst { get; init; }

    public bool Holds(RowPlace row) => row.Seq >= Low && row.Seq < High && row.LastSeq >= ChangedFrom;

    /// <summary>The part that follows a row.</summary>
    public RowRange After(long seq) => NewestFirst ? this with { High = seq } : this with { Low = seq + 1 };
}
