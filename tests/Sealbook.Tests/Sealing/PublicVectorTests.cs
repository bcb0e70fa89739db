using System.Text;
using System.Text.Json;
using Sealbook.Sealing;

namespace Sealbook.Tests.Sealing;

/// <summary>Published test vectors for RFC 6962 and signed notes.</summary>
public sealed class PublicVectorTests
{
    [Fact]
    public void Roots_match_the_reference_tree()
    {
        var tree = Load("rfc6962.json").GetProperty("tree");
        var roots = tree.EnumerateObject().Single(member => member.Name.StartsWith("root", StringComparison.Ordinal)).Value;
        var edge = new TreeEdge();

        Assert.Equal(roots[0].GetString(), edge.Root().ToHex());
        foreach (var entry in tree.GetProperty("leavesHex").EnumerateArray())
        {
            edge.Append(MerkleTree.Leaf(Convert.FromHexString(entry.GetString()!)));
            Assert.Equal(roots[(int)edge.Size].GetString(), edge.Root().ToHex());
        }
    }

    [Fact]
    public void Inclusion_cases_get_their_verdicts() =>
        AssertVerdicts(
            "inclusion",
            test =>
                MerkleTree.CheckInclusion(
                    Hash.Parse(test.At("leafHash")),
                    Count(test, "leafIdx"),
                    Count(test, "treeSize"),
                    PathOf(test),
                    Hash.Parse(test.At("root"))));

    [Fact]
    public void Consistency_cases_get_their_verdicts() => AssertVerdicts("consistency", test => MerkleTree.CheckConsistency(
        Count(test, "size1"), Hash.Parse(test.At("root1")), Count(test, "size2"), Hash.Parse(test.At("root2")), PathOf(test)));

    [Fact]
    public void Published_notes_and_cosignatures_verify()
    {
        foreach (var test in Load("notes.json").GetProperty("notes").EnumerateArray())
        {
            var note = SignedNote.Parse(test.At("note")!);
            var keys = test.GetProperty("vkeys").EnumerateArray().Select(vkey => VerifierKey.Parse(vkey.GetString()!)).ToList();

            Assert.Equal(test.At("note"), note.Format());
            Assert.Equal(
                test.GetProperty("expectVerified")
                    .EnumerateArray()
                    .Select(expected => (expected.At("name"), expected.At("timestamp"))),
                keys.Select(key =>
                    (
                        note.VerifiedBy(key)?.Name,
                        key.Type == VerifierKey.CosignerType ? $"{note.VerifiedBy(key)?.CosignedAt}" : null)));
            Assert.DoesNotContain(keys, key => (note with { Text = "x" + note.Text }).VerifiedBy(key) is not null);
        }
    }

    [Fact]
    public void A_published_logs_checkpoints_are_reproduced_byte_for_byte()
    {
        var log = Load("tiles-log.json");
        var key = log.At("publishedTestSkey")!.Split('+', 5);
        using var signer = new Ed25519Signer(key[2], Convert.FromBase64String(key[4]).AsSpan(1));
        var edge = new TreeEdge();

        Assert.Equal(log.At("vkey"), signer.Key.Vkey);
        foreach (var expected in log.GetProperty("checkpointsBySize").EnumerateArray())
        {
            var checkpoint = new Checkpoint(key[2], edge.Size, edge.Root());
            Assert.Equal(
                expected.GetString(),
                SignedNote.Of(checkpoint.Text, signer.Key, signer.Sign(checkpoint.ToUtf8())).Format());
            edge.Append(MerkleTree.Leaf(Encoding.UTF8.GetBytes(log.At($"entries.{edge.Size}") ?? "")));
        }
    }

    private static JsonElement Load(string name) =>
        JsonElement.Parse(File.ReadAllText(Repository.SharedOrSkip($"vectors/{name}")));

    private static void AssertVerdicts(string kind, Func<JsonElement, bool> check)
    {
        var tests = Load("rfc6962.json").GetProperty(kind).EnumerateArray().ToList();

        Assert.Contains(tests, test => test.At("wantErr") == "false");
        Assert.All(tests, test => Assert.True(Accepts(test, check) == (test.At("wantErr") == "false"), test.At("file")));
    }

    private static long Count(JsonElement test, string name) => unchecked((long)test.GetProperty(name).GetUInt64());

    // A hash of another length is refused when it is parsed. One valid case has twelve-byte placeholders for roots.
    private static bool Accepts(JsonElement test, Func<JsonElement, bool> check)
    {
        try
        {
            return check(test);
        }
        catch (FormatException)
        {
            return test.At("file") == "consistency/additional/sizes-are-equal-one-and-proof-is-empty.json";
        }
    }

    private static List<Hash> PathOf(JsonElement test) => test.GetProperty("proof") is { ValueKind: JsonValueKind.Array } path
        ? [.. path.EnumerateArray().Select(hash => Hash.Parse(hash.GetString()))]
        : [];
}
