using System.Text;
using Sealbook.Checking;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Trust;
using Sealbook.Verification;

namespace Sealbook.Writing;

/// <summary>
/// Brings a writer up to the end of the log, and authenticates it: a writer signs only on top of a root that its own
/// key has signed and that extends the anchor. The cost depends on the records since the cached head, not on the log's size.
/// </summary>
internal sealed class HeadLoader(KnownLog known, AuthenticatedCache cache, Advice advice, Func<string, ISigner> signerFor)
{
    // A release that folds more into the state must change this name, so that it never takes over an older fold.
    private const string CacheName = "head-v2";

    private ChainHead? _last;

    /// <summary>Where the cached head stands in the newest segment, as far as this writer knows.</summary>
    public long CachedOffset { get; set; }

    /// <summary>Extends <paramref name="held"/>, a head in the same segment, or loads one. Sets a torn tail aside.</summary>
    /// <exception cref="AuditException">The log is damaged.</exception>
    public ChainHead Load(IStoreWriter store, Segment segment, ChainHead? held, Checkpoint? anchor, bool mayRecover)
    {
        var head = TryLoad(store, segment, held, anchor, long.MaxValue);
        if (head is not null)
        {
            return _last = head;
        }

        var report = SegmentCheck.Run(segment, CheckPlan.ForTail(known.SigningKeys.FindChecker, anchor));
        if (TornTail.Find(segment, report, anchor) is null)
        {
            throw Refusal(report.Damage ?? AnchorCheck.Compare([report], anchor));
        }

        // The commits before the tail are authenticated first, so that nothing is moved in a log that is not ours.
        head = TryLoad(store, segment, null, anchor, report.CommittedEnd) ?? throw Refusal(null);
        if (mayRecover)
        {
            store.SetAside(report.CommittedEnd, report.CommittedSize);
        }

        return head;
    }

    /// <summary>The head that a writer last cached, which may be behind the log.</summary>
    public static ChainHead? ReadCached(AuthenticatedCache cache) =>
        cache.ReadLarge(CacheName) is { } cached ? ChainHead.ReadCached(cached) : null;

    public void Save(ChainHead head)
    {
        CachedOffset = head.Offset;
        cache.WriteLarge(CacheName, head.ToCached());
    }

    private AuditException Refusal(Damage? damage) =>
        AuditException.WriteFailed(
            $"the log is damaged, so nothing more is signed on top of it: "
            + $"{damage?.ToString() ?? "it is not the log that this machine signed"}. "
                + $"{advice.Verify} has the details. {advice.WhenDamaged}");

    private static bool CanStartFrom(ChainHead head, Segment segment, Checkpoint? anchor) =>
        !segment.IsCompressed && head.Offset <= segment.Length && (anchor is null || anchor.Value.Size >= head.Size);

    private static bool EndsWithSignature(Segment segment, ChainHead head)
    {
        var expected = Encoding.ASCII.GetBytes($"{Convert.ToBase64String(head.Signature)}\"}}\n");
        var actual = new byte[expected.Length];
        using var tail = segment.Open(head.Offset - expected.Length);
        return tail.ReadAtLeast(actual, actual.Length, throwOnEndOfStream: false) == actual.Length
            && actual.AsSpan().SequenceEqual(expected);
    }

    private static bool Reaches(ChainHead head, Checkpoint? anchor) => head.Size == anchor?.Size && head.Checkpoint == anchor;

    private ChainHead? TryLoad(IStoreWriter store, Segment segment, ChainHead? held, Checkpoint? anchor, long end)
    {
        try
        {
            var start = held is not null && CanStartFrom(held, segment, anchor) ? held : FromCache(segment, anchor);
            if (start is not null)
            {
                return Replay(segment, start, anchor, end, isAuthentic: true);
            }

            CachedOffset = 0;
            if (SegmentOpening.TryRead(segment.FirstLine()) is not { } opening || opening.Origin != known.Origin)
            {
                return null;
            }

            // An anchor that lags behind a rotation is checked against the archives.
            var isBehind = anchor?.Size < opening.Edge.Size;
            var head = Replay(segment, ChainHead.Before(opening), isBehind ? null : anchor, end, isAuthentic: false);
            if (head is null || (isBehind && !LeadsTo(store, anchor!.Value, opening.Edge)))
            {
                return null;
            }

            if (opening.Format != SegmentOpening.CurrentFormat)
            {
                throw AuditException.WriteFailed(
                    $"the log has format {opening.Format}, which this version cannot write; upgrade Sealbook");
            }

            return head;
        }
        catch (Exception error) when (error.IsShapeError())
        {
            return null;
        }
    }

    private ChainHead? FromCache(Segment segment, Checkpoint? anchor)
    {
        var head = ReadCached(cache);
        CachedOffset = head?.Offset ?? 0;
        return head is not null && CanStartFrom(head, segment, anchor) && EndsWithSignature(segment, head) ? head : null;
    }

    /// <summary>Null unless the rest of the segment is whole records that end in a good signature and pass the anchor.</summary>
    private ChainHead? Replay(Segment segment, ChainHead head, Checkpoint? anchor, long end, bool isAuthentic)
    {
        var passedAnchor = anchor is null || Reaches(head, anchor);
        var endsSigned = isAuthentic;
        using var lines = new LineReader(segment.Open(head.Offset), head.Offset, bufferSize: 16 * 1024);
        while (lines.Offset < end && lines.MoveNext())
        {
            // A summary has the same leaf as its record, but would hide the record's body from the state.
            if (!lines.IsTerminated || !RecordLine.TryParse(lines.Current, out var record) || record.Form != RecordForm.Whole
                || record.Seq != head.Size || record.Prev != head.LastLeaf)
            {
                return null;
            }

            head.Append(record.Bytes, record.Time, record.Leaf());
            passedAnchor |= Reaches(head, anchor);
            isAuthentic = false;
            endsSigned = !record.Sig.IsEmpty;
            head.MarkSealed(endsSigned ? record.Signature() : [], lines.Offset);
        }

        // The last signature covers every record before it.
        return passedAnchor && endsSigned && (isAuthentic || IsSignedByOwnKey(head)) ? head : null;
    }

    // The public check comes first, so that an edited vkey reads as damage and not as a lost key.
    private bool IsSignedByOwnKey(ChainHead head) =>
        (known.SigningKeys.FindChecker(head.Vkey) ?? signerFor(head.Vkey).Key).Verify(head.Checkpoint.ToUtf8(), head.Signature)
        && signerFor(head.Vkey).Key.Vkey == head.Vkey;

    private bool LeadsTo(IStoreWriter store, Checkpoint anchor, TreeEdge target)
    {
        using var segments = store.Snapshot();
        return Lineage.Leads(segments, anchor, target, _last?.Edge);
    }
}
