using System.Numerics;
using Sealbook.Format;
using Sealbook.Sealing;
using Sealbook.Storage;

namespace Sealbook.Writing;

/// <summary>
/// Shows that a later tree extends an anchor, as a consistency proof would. A segment whose opening edge repeats every subtree
/// known so far can be jumped to, so a writer that has been away reads a number of segments logarithmic in those it missed.
/// </summary>
internal static class Lineage
{
    /// <param name="segments">The log.</param>
    /// <param name="anchor">A checkpoint before the newest segment.</param>
    /// <param name="target">The edge that the newest segment opens with.</param>
    /// <param name="held">An edge in memory. If it is the anchor's, the records before it need not be read.</param>
    public static bool Leads(SegmentList segments, Checkpoint anchor, TreeEdge target, TreeEdge? held)
    {
        var edge = held?.Size == anchor.Size && held.Root() == anchor.Root
            ? held.Clone()
            : Extend(segments, new TreeEdge(), anchor.Size);
        if (edge?.Root() != anchor.Root)
        {
            return false;
        }

        // Each step ends where the smallest subtree merges into a larger one.
        while (edge is not null && edge.Size + (1L << BitOperations.TrailingZeroCount(edge.Size)) is var next
            && next <= target.Size)
        {
            edge = Extend(segments, edge, next);
        }

        return edge is not null && StartsWith(target, edge);
    }

    private static bool StartsWith(TreeEdge later, TreeEdge earlier) =>
        later.Subtrees.Take(earlier.Subtrees.Count).SequenceEqual(earlier.Subtrees);

    private static TreeEdge? Extend(SegmentList segments, TreeEdge edge, long size)
    {
        var segment = segments[segments.IndexOf(size - 1)];
        if (segment.FirstSeq > edge.Size)
        {
            if (SegmentOpening.TryRead(segment.FirstLine())?.Edge is not { } opening || !StartsWith(opening, edge))
            {
                return null;
            }

            edge = opening;
        }

        using var lines = new LineReader(segment.OpenNear(edge.Size));
        while (edge.Size < size && lines.MoveNext())
        {
            if (RecordLine.SeqOf(lines.Current) == edge.Size)
            {
                edge.Append(RecordLine.Parse(lines.Current).Leaf());
            }
        }

        return edge.Size == size ? edge : null;
    }
}
