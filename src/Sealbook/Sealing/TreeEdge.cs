using System.Numerics;

namespace Sealbook.Sealing;

/// <summary>The right edge of a Merkle tree: the roots of its complete subtrees, which is all that appending needs.</summary>
internal sealed class TreeEdge
{
    private readonly List<Hash> _subtrees;

    public TreeEdge()
        : this(0, [])
    {
    }

    /// <exception cref="FormatException">A tree of that size has another number of subtrees.</exception>
    public TreeEdge(long size, IEnumerable<Hash> subtrees)
    {
        Size = size;
        _subtrees = [.. subtrees];
        if (size < 0 || _subtrees.Count != BitOperations.PopCount((ulong)size))
        {
            throw new FormatException("the tree's edge does not fit its size");
        }
    }

    public long Size { get; private set; }

    /// <summary>Largest first.</summary>
    public IReadOnlyList<Hash> Subtrees => _subtrees;

    public void Append(Hash leaf)
    {
        for (var merges = BitOperations.TrailingZeroCount(~Size); merges > 0; merges--)
        {
            leaf = MerkleTree.Node(_subtrees[^1], leaf);
            _subtrees.RemoveAt(_subtrees.Count - 1);
        }

        _subtrees.Add(leaf);
        Size++;
    }

    public Hash Root()
    {
        var root = Size == 0 ? MerkleTree.EmptyRoot : _subtrees[^1];
        for (var i = _subtrees.Count - 2; i >= 0; i--)
        {
            root = MerkleTree.Node(_subtrees[i], root);
        }

        return root;
    }

    public TreeEdge Clone() => new(Size, _subtrees);

    public bool SameAs(TreeEdge other) => Size == other.Size && _subtrees.SequenceEqual(other._subtrees);
}
