using Sealbook.Format;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Writing;

namespace Sealbook.Tests.Writing;

public sealed class LineageTests : IDisposable
{
    private readonly TestLog _home = new();

    [Fact]
    public async Task Every_true_anchor_leads_to_the_newest_segment_by_few_others_and_no_other_does()
    {
        using var fork = new TestLog();
        await Task.WhenAll(Grow(_home), Grow(fork));
        using SegmentList own = new Sealbook.Storage.Files.LogFolder(_home.Folder).List();
        var target = SegmentOpening.TryRead(own[^1].FirstLine())!.Edge;
        var (edge, forked) = (new TreeEdge(), new TreeEdge());

        foreach (var (line, other) in _home.Lines.Zip(fork.Lines).Take((int)target.Size - 1))
        {
            edge.Append(LeafOf(line));
            forked.Append(LeafOf(other));
            var counted = new SegmentList([.. own.Select(segment => new Counted(segment))], []);
            Assert.True(Lineage.Leads(counted, AnchorOf(edge), target, held: null));
            Assert.InRange(counted.Count(segment => ((Counted)segment).WasRead), 1, 8);
            Assert.True(Lineage.Leads(own, AnchorOf(edge), target, edge));
            Assert.False(Lineage.Leads(own, AnchorOf(forked), target, held: null));
            Assert.False(Lineage.Leads(own, AnchorOf(forked), target, forked));
        }
    }

    public void Dispose() => _home.Dispose();

    private static Hash LeafOf(string line) => RecordLine.Parse(System.Text.Encoding.UTF8.GetBytes(line)).Leaf();

    private static Checkpoint AnchorOf(TreeEdge edge) => new("origin", edge.Size, edge.Root());

    private static async Task Grow(TestLog home)
    {
        await using var log = home.Open();
        for (var segment = 0; segment < 30; segment++)
        {
            await log.AppendAsync(Enumerable.Range(0, segment % 5).Select(_ => new ToolCall("t")));
            await log.Committer.SubmitAsync(_ => true, rotateFirst: true);
        }
    }

    private sealed class Counted(Segment inner) : Segment
    {
        public bool WasRead { get; private set; }

        public override string Name => inner.Name;

        public override bool IsClosed => inner.IsClosed;

        public override long Length => inner.Length;

        public override string Version => inner.Version;

        public override Stream Open(long offset = 0) => inner.Open(offset);

        public override Stream OpenNear(long seq)
        {
            WasRead = true;
            return inner.OpenNear(seq);
        }
    }
}
