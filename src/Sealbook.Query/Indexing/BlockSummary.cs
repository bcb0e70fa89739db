using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Sealbook.Events;
using Sealbook.Query.Filters;

namespace Sealbook.Query.Indexing;

/// <summary>What a query needs to pass over a block, or to count it, without reading it.</summary>
/// <param name="Rows">All its rows.</param>
/// <param name="Shown">Those that are not Sealbook's own <c>log.*</c> records.</param>
/// <param name="LastSeq">The last record of any row, which may be an outcome in a later block.</param>
/// <param name="Earliest">The lowest time, in ticks.</param>
/// <param name="Latest">The highest.</param>
/// <param name="LowestId">
/// The first bytes of the lowest id. An id starts with its time, so a block's ids lie close together.
/// </param>
/// <param name="HighestId">Those of the highest.</param>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct BlockSummary(
    int Rows, int Shown, long LastSeq, long Earliest, long Latest, ulong LowestId, ulong HighestId)
{
    public static BlockSummary Of(Block block)
    {
        var summary = new BlockSummary(block.Count, 0, -1, long.MaxValue, long.MinValue, ulong.MaxValue, 0);
        for (var row = 0; row < block.Count; row++)
        {
            var id = StartOf(block[Member.Id]?[row], padding: 0);
            summary = new BlockSummary(
                block.Count,
                summary.Shown + (block.IsLogRecord(row) ? 0 : 1),
                Math.Max(summary.LastSeq, block.PlaceOf(row).LastSeq),
                Math.Min(summary.Earliest, block.Times[row]),
                Math.Max(summary.Latest, block.Times[row]),
                Math.Min(summary.LowestId, id),
                Math.Max(summary.HighestId, id));
        }

        return summary;
    }

    public static BlockSummary Decode(ReadOnlySpan<byte> blob) =>
        Blob.Content(blob) is var content && content.Length == Unsafe.SizeOf<BlockSummary>()
            ? MemoryMarshal.Read<BlockSummary>(content)
            : throw IndexException.Damaged("a summary is malformed");

    public byte[] Encode()
    {
        var summary = this;
        return Blob.Write(writer => writer.WriteAll([summary]));
    }

    public bool MayMatch(RowFilter filter)
    {
        foreach (var condition in filter.Conditions)
        {
            if (condition.Facet.Comparison == Comparison.Prefix && !Array.Exists(condition.Values, MayHoldId))
            {
                return false;
            }
        }

        return Rows > 0 && !(Latest < filter.Since?.UtcTicks || Earliest > filter.Until?.UtcTicks);
    }

    public bool IsWithinPeriod(RowFilter filter) => !(Earliest < filter.Since?.UtcTicks || Latest > filter.Until?.UtcTicks);

    private static ulong StartOf(ReadOnlySpan<char> id, byte padding)
    {
        Span<byte> start = stackalloc byte[sizeof(ulong)];
        start.Fill(padding);
        Encoding.ASCII.GetBytes(id[..Math.Min(id.Length, start.Length)], start);
        return BinaryPrimitives.ReadUInt64BigEndian(start);
    }

    private bool MayHoldId(string start) =>
        StartOf(start, byte.MinValue) <= HighestId && StartOf(start, byte.MaxValue) >= LowestId;
}
