using Sealbook.Format;
using Sealbook.Proofs;
using Sealbook.Query.Rows;
using Sealbook.Sealing;

namespace Sealbook.Query.Exporting;

/// <summary>
/// Makes proofs of records that lie close together cheap. The records of one tile share the upper part of their paths,
/// and the lower part follows from the tile's own leaves.
/// </summary>
internal sealed class NearbyProofs(SignedTree tree, RecordWindow records)
{
    private const int TileWidth = 256;

    // Hashing a tile costs about as much as this many proofs.
    private const int WorthATile = 2;

    private readonly Dictionary<(int Level, long Index), Hash> _subtrees = [];
    private long _start = -1;
    private int _proved;
    private List<Hash> _upper = [];

    private long Width => Math.Min(TileWidth, tree.Checkpoint.Size - _start);

    /// <summary>A path that has been checked against the signed root.</summary>
    /// <exception cref="AuditException">The record is not the one that was signed.</exception>
    public List<Hash> Prove(long seq, Hash leaf)
    {
        if (seq - (seq % TileWidth) is var start && start != _start)
        {
            _start = start;
            _proved = 0;
            _subtrees.Clear();
        }

        if (++_proved > WorthATile)
        {
            List<Hash> nearby = [.. MerkleTree.ProveInclusion(seq - _start, Width, Subtree), .. _upper];
            if (MerkleTree.CheckInclusion(leaf, seq, tree.Checkpoint.Size, nearby, tree.Checkpoint.Root))
            {
                return nearby;
            }
        }

        var path = tree.ProveInclusion(seq, leaf);
        _upper = path[MerkleTree.ProveInclusion(seq - _start, Width, (_, _) => default).Count..];
        return path;
    }

    private Hash Subtree(int level, long index)
    {
        if (_subtrees.Count == 0)
        {
            HashLeaves();
        }

        return _subtrees.TryGetValue((level, index), out var known)
            ? known
            : _subtrees[(level, index)] = MerkleTree.Node(Subtree(level - 1, 2 * index), Subtree(level - 1, (2 * index) + 1));
    }

    private void HashLeaves()
    {
        for (var index = 0; index < Width; index++)
        {
            records.Load(_start + index, _start + index + 1);
            _subtrees[(0, index)] = RecordLine.TryParse(records.LineOrStub(_start + index), out var line) ? line.Leaf() : default;
        }
    }
}
