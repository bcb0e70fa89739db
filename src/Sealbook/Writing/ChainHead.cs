using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Writing;

/// <summary>The end of the log: all that is needed to add the next record.</summary>
internal sealed class ChainHead(string vkey, TreeEdge edge, Hash lastLeaf, LogState state)
{
    /// <summary>The key that signs the next commit.</summary>
    public string Vkey { get; private set; } = vkey;

    public TreeEdge Edge => edge;

    public Hash LastLeaf { get; private set; } = lastLeaf;

    public LogState State => state;

    /// <summary>The number of records, which is the next one's <c>seq</c>.</summary>
    public long Size => edge.Size;

    public DateTimeOffset LastTime { get; private set; }

    /// <summary>The <c>seq</c> of the newest segment's first record.</summary>
    public long SegmentStart { get; private set; } = edge.Size;

    /// <summary>The length of that first record, which does not count towards the segment's size.</summary>
    public long OpeningLength { get; private set; }

    /// <summary>The time of the segment's first record that retention may touch.</summary>
    public DateTimeOffset? FirstPrunable { get; private set; }

    /// <summary>Where the last commit ends in the newest segment.</summary>
    public long Offset { get; private set; }

    /// <summary>The last commit's signature.</summary>
    public byte[] Signature { get; private set; } = [];

    public Checkpoint Checkpoint => new(SealKey.NameOf(Vkey), Size, edge.Root());

    /// <summary>The head just before a segment's first record.</summary>
    public static ChainHead Before(SegmentOpening opening) =>
        new(
            opening.Vkey,
            opening.Edge.Clone(),
            opening.Prev,
            opening.Edge.Size == 0 ? new LogState() : LogState.Read(opening.Params.GetProperty("state")));

    /// <summary>Reads what <see cref="ToCached"/> gave.</summary>
    public static ChainHead ReadCached(ReadOnlyMemory<byte> cached)
    {
        var end = cached.Span.IndexOf((byte)'\n');
        var json = JsonText.Parse(cached.Span[..end]);
        var subtrees = new TreeEdge(json.Integer("size"), json.Texts("edge").Select(hash => Hash.Parse(hash)));
        var folded = LogState.Read(json.GetProperty("state"), cached[(end + 1)..]);
        return new ChainHead(json.Text("vkey"), subtrees, Hash.Parse(json.Text("lastLeaf")), folded)
        {
            LastTime = json.Time("lastTime"),
            SegmentStart = json.Integer("segmentStart"),
            FirstPrunable = json.Optional("firstPrunable")?.Time(),
            OpeningLength = json.Integer("openingLength"),
            Offset = json.Integer("offset"),
            Signature = json.GetProperty("signature").GetBytesFromBase64(),
        };
    }

    /// <summary>One line of JSON, and then the rows of the state's tables.</summary>
    public ReadOnlySpan<byte> ToCached()
    {
        var rows = new JsonBuffer(4096);
        var json = new JsonBuffer(4096).StartObject()
            .Add("vkey", Vkey).Add("size", Size).Add("edge", edge.Subtrees.Select(hash => hash.ToString()))
            .Add("lastLeaf", LastLeaf.ToString()).Add("lastTime", LastTime).Add("segmentStart", SegmentStart)
            .Add("firstPrunable", FirstPrunable).Add("openingLength", OpeningLength).Add("offset", Offset)
            .Name("signature"u8).Base64String(Signature).Name("state"u8);
        return state.WriteTo(json, rows).EndObject().NewLine().Raw(rows.Span).Span;
    }

    /// <summary>Takes in the next record, which must be whole.</summary>
    public void Append(ReadOnlySpan<byte> line, DateTimeOffset time, Hash leaf)
    {
        var fields = new RecordFields(line);
        if (fields.IsOwn(EventTypes.Signer))
        {
            Vkey = Handover.Read(fields.Element(Member.Params)).To;
        }
        else if (Size == 0 || fields.IsOwn(EventTypes.Segment))
        {
            SegmentStart = Size;
            FirstPrunable = null;
            OpeningLength = line.Length;
            Offset = 0;
        }

        state.Apply(Size, time, leaf, fields);
        if (!fields.Is(Member.Keep, "true"))
        {
            FirstPrunable ??= state.Clock.Highest;
        }

        edge.Append(leaf);
        (LastLeaf, LastTime) = (leaf, time);
    }

    /// <summary>Notes that the records so far end with this signature, at this offset of their segment.</summary>
    public void MarkSealed(byte[] signature, long offset) => (Signature, Offset) = (signature, offset);
}
