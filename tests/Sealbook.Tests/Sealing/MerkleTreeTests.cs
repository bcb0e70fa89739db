using System.Security.Cryptography;
using Sealbook.Sealing;

namespace Sealbook.Tests.Sealing;

public sealed class MerkleTreeTests
{
    private const int Largest = 40;

    private static readonly Hash[] Leaves = [.. Enumerable.Range(0, Largest).Select(i => MerkleTree.Leaf([(byte)i]))];

    [Fact]
    public void The_edge_and_the_subtrees_give_the_root_that_the_definition_does()
    {
        var edge = new TreeEdge();
        for (var size = 1; size <= Largest; size++)
        {
            edge.Append(Leaves[size - 1]);
            Assert.Equal(ByDefinition(Leaves[..size]).ToString(), edge.Root().ToString());
            Assert.True(edge.Root() == MerkleTree.Root(size, Subtree));
        }
    }

    [Fact]
    public void Every_inclusion_proof_checks_and_no_changed_one_does()
    {
        foreach (var (index, size) in Pairs())
        {
            var (root, path) = (MerkleTree.Root(size, Subtree), MerkleTree.ProveInclusion(index, size, Subtree));

            Assert.True(MerkleTree.CheckInclusion(Leaves[index], index, size, path, root));
            Assert.False(MerkleTree.CheckInclusion(Leaves[index], index ^ 1, size, path, root));
            Assert.False(MerkleTree.CheckInclusion(default, index, size, path, root));
            Assert.DoesNotContain(Corruptions(path), bad => MerkleTree.CheckInclusion(Leaves[index], index, size, bad, root));
        }
    }

    [Fact]
    public void Every_consistency_proof_checks_and_no_changed_one_does()
    {
        foreach (var (old, size) in Pairs().Select(pair => (pair.Index + 1, pair.Size)))
        {
            var (oldRoot, root) = (MerkleTree.Root(old, Subtree), MerkleTree.Root(size, Subtree));
            var path = MerkleTree.ProveConsistency(old, size, Subtree);

            Assert.True(MerkleTree.CheckConsistency(old, oldRoot, size, root, path));
            Assert.False(MerkleTree.CheckConsistency(old, default, size, root, path));
            Assert.False(MerkleTree.CheckConsistency(old, oldRoot, size, default, path));
            Assert.DoesNotContain(Corruptions(path), bad => MerkleTree.CheckConsistency(old, oldRoot, size, root, bad));
        }
    }

    private static IEnumerable<(int Index, int Size)> Pairs() =>
        Enumerable.Range(1, Largest).SelectMany(size => Enumerable.Range(0, size).Select(index => (index, size)));

    private static IEnumerable<List<Hash>> Corruptions(List<Hash> path) =>
    [
        [.. path, default],
        .. path.Select((_, i) => (List<Hash>)[.. path[..i], .. path[(i + 1)..]]),
        .. path.Select((_, i) => (List<Hash>)[.. path[..i], default, .. path[(i + 1)..]]),
    ];

    private static Hash Subtree(int level, long index) =>
        ByDefinition(Leaves[(int)(index << level)..(int)((index + 1) << level)]);

    private static Hash ByDefinition(Hash[] leaves)
    {
        if (leaves.Length == 1)
        {
            return leaves[0];
        }

        var split = 1 << (int)Math.Log2(leaves.Length - 1);
        var (left, right) = (ByDefinition(leaves[..split]), ByDefinition(leaves[split..]));
        return Hash.From(SHA256.HashData([1, .. left, .. right]));
    }
}
