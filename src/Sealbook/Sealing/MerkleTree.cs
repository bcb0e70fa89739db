using System.Numerics;

namespace Sealbook.Sealing;

/// <summary>Returns the root of the complete subtree of 2^<paramref name="level"/> leaves with that index.</summary>
internal delegate Hash SubtreeReader(int level, long index);

/// <summary>
/// The tree of RFC 6962, section 2.1, and its proofs. The checks follow RFC 9162, sections 2.1.3.2 and 2.1.4.2.
/// </summary>
internal static class MerkleTree
{
    public static Hash EmptyRoot => Sha256.Of([]);

    public static Hash Leaf(ReadOnlySpan<byte> entry) => Sha256.Of([0x00], entry);

    public static Hash Node(in Hash left, in Hash right)
    {
        Span<byte> input = stackalloc byte[1 + (2 * Hash.Size)];
        input[0] = 0x01;
        left[..].CopyTo(input[1..]);
        right[..].CopyTo(input[(1 + Hash.Size)..]);
        return Sha256.Of(input);
    }

    public static Hash Root(long size, SubtreeReader read) => size == 0 ? EmptyRoot : RangeRoot(0, size, read);

    /// <summary>The audit path of leaf <paramref name="index"/>, from its sibling upward.</summary>
    public static List<Hash> ProveInclusion(long index, long size, SubtreeReader read)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, size);
        var path = new List<Hash>();
        for (long start = 0, end = size; end - start > 1;)
        {
            var split = Split(start, end);
            if (index < split)
            {
                path.Add(RangeRoot(split, end, read));
                end = split;
            }
            else
            {
                path.Add(RangeRoot(start, split, read));
                start = split;
            }
        }

        path.Reverse();
        return path;
    }

    public static bool CheckInclusion(Hash leaf, long index, long size, IReadOnlyList<Hash> path, Hash root)
    {
        if (index < 0 || index >= size)
        {
            return false;
        }

        var climb = new Climb(index, size - 1);
        foreach (var sibling in path)
        {
            if (climb.AtRoot)
            {
                return false;
            }

            leaf = climb.SiblingIsLeft() ? Node(sibling, leaf) : Node(leaf, sibling);
        }

        return climb.AtRoot && leaf == root;
    }

    /// <summary>The proof that the tree of <paramref name="oldSize"/> leaves is a prefix of this one.</summary>
    public static List<Hash> ProveConsistency(long oldSize, long size, SubtreeReader read)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(oldSize);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(oldSize, size);
        var path = new List<Hash>();
        long start = 0, end = size;
        while (end != oldSize)
        {
            var split = Split(start, end);
            if (oldSize <= split)
            {
                path.Add(RangeRoot(split, end, read));
                end = split;
            }
            else
            {
                path.Add(RangeRoot(start, split, read));
                start = split;
            }
        }

        // A subtree that starts at 0 is the old tree itself, whose root the checker already has.
        if (start > 0)
        {
            path.Add(RangeRoot(start, end, read));
        }

        path.Reverse();
        return path;
    }

    public static bool CheckConsistency(long oldSize, Hash oldRoot, long size, Hash root, IReadOnlyList<Hash> path)
    {
        if (oldSize <= 0 || oldSize >= size || path.Count == 0)
        {
            return oldSize > 0 && oldSize == size && path.Count == 0 && oldRoot == root;
        }

        var skipped = BitOperations.TrailingZeroCount(oldSize);
        var climb = new Climb((oldSize - 1) >> skipped, (size - 1) >> skipped);
        var startsAtOldRoot = BitOperations.IsPow2(oldSize);
        var oldHash = startsAtOldRoot ? oldRoot : path[0];
        var newHash = oldHash;
        foreach (var sibling in path.Skip(startsAtOldRoot ? 0 : 1))
        {
            if (climb.AtRoot)
            {
                return false;
            }

            if (climb.SiblingIsLeft())
            {
                oldHash = Node(sibling, oldHash);
                newHash = Node(sibling, newHash);
            }
            else
            {
                newHash = Node(newHash, sibling);
            }
        }

        return climb.AtRoot && oldHash == oldRoot && newHash == root;
    }

    private static Hash RangeRoot(long start, long end, SubtreeReader read)
    {
        if (BitOperations.IsPow2(end - start))
        {
            var level = BitOperations.Log2((ulong)(end - start));
            return read(level, start >> level);
        }

        var split = Split(start, end);
        return Node(RangeRoot(start, split, read), RangeRoot(split, end, read));
    }

    private static long Split(long start, long end) => start + (1L << BitOperations.Log2((ulong)(end - start - 1)));

    /// <summary>The walk from a node to the root, given its index and that of the last node on its level.</summary>
    private struct Climb(long index, long last)
    {
        public readonly bool AtRoot => last == 0;

        /// <summary>Moves up past the next sibling, and says which side it was on.</summary>
        public bool SiblingIsLeft()
        {
            var isLeft = (index & 1) == 1 || index == last;
            var levels = 1 + (isLeft ? BitOperations.TrailingZeroCount(index) : 0);
            index >>= levels;
            last >>= levels;
            return isLeft;
        }
    }
}
