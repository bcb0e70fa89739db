using System.Text;
using System.Text.Json;
using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard.Deciding;
using Sealbook.Json;
using Sealbook.Sealing;
using Sealbook.Verification;
using Sealbook.Writing;

namespace Sealbook.Tests.Format;

/// <summary>Three records of format 1 whose hashes and signatures were worked out independently.</summary>
public sealed class WorkedExampleTests
{
    private static JsonElement Example =>
        JsonElement.Parse(File.ReadAllText(Repository.SharedOrSkip("design/format-example.json")));

    [Fact]
    public void The_writer_reproduces_every_line_and_checkpoint()
    {
        using var signer = new Ed25519Signer("example.com/agent", Enumerable.Range(0, 32).Select(i => (byte)i).ToArray());
        var head = new ChainHead(signer.Key.Vkey, new TreeEdge(), default, new LogState());

        Assert.Equal(Example.At("vkey"), signer.Key.Vkey);
        foreach (var expected in Example.GetProperty("records").EnumerateArray())
        {
            var record = JsonElement.Parse(expected.At("line")!);
            var commit = new Commit(head, record.GetProperty("ts").Time(), new JsonBuffer());
            var draft = DraftOf(record);
            ((IJournal)commit).Append(draft, record.At("of") is null ? null : head.State.Open.Find(draft.Id));

            Assert.Equal(expected.At("line") + "\n", Encoding.UTF8.GetString(commit.Seal(signer, out var checkpoint)));
            Assert.Equal(expected.At("checkpoint"), SignedNote.Of(checkpoint.Text, signer.Key, head.Signature).Format());
        }
    }

    [Fact]
    public void The_reader_finds_the_same_hashes_in_all_three_forms()
    {
        var expected = Example.GetProperty("records")[1];
        var whole = RecordLine.Parse(Encoding.UTF8.GetBytes(expected.At("line")!));

        Assert.Equal(expected.At("bodyHash"), whole.BodyHash().ToString());
        Assert.Equal(
            expected.At("entry") + "\n",
            PrunedLine.Write(whole, RecordForm.Stub, withSig: false, new JsonBuffer()).ToString());
        Assert.Equal(
            Example.At("record1AsSummary") + "\n",
            PrunedLine.Write(whole, RecordForm.Summary, true, new JsonBuffer()).ToString());
        Assert.Equal(
            Example.At("record1AsStub") + "\n",
            PrunedLine.Write(whole, RecordForm.Stub, true, new JsonBuffer()).ToString());
        Assert.All(
            [expected.At("line")!, Example.At("record1AsSummary")!, Example.At("record1AsStub")!],
            line => Assert.Equal(expected.At("leaf"), RecordLine.Parse(Encoding.UTF8.GetBytes(line)).Leaf().ToString()));
    }

    [Fact]
    public void The_verifier_accepts_it_as_a_log()
    {
        using var home = new TestLog();
        Directory.CreateDirectory(home.Folder);
        File.WriteAllLines(home.ActiveFile, Example.GetProperty("records").EnumerateArray().Select(record => record.At("line")!));

        Assert.Equal(Verdict.Intact, home.Verify(new() { Vkey = Example.At("vkey") }).Verdict);
        Assert.Equal(Verdict.UnknownSigner, home.Verify().Verdict);
    }

    private static Draft DraftOf(JsonElement record)
    {
        string[] placed = ["seq", "ts", "keep", "id", "type", "result", "of", "prev", "body", "sig"];
        Assert.True(EnumText.TryParse(record.At("result"), out AuditResult result));
        return new Draft(
            record.At("id")!,
            record.At("type"),
            result,
            record.At("keep") == "true",
            new JsonBuffer().AddMembers(record, except: placed).ToArray(),
            new DraftBody(record.GetProperty("body").Utf8().ToArray()));
    }
}
