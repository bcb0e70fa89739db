using System.Buffers.Binary;
using System.Buffers.Text;
using System.Text;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Query.Indexing;
using Sealbook.Query.Rows;
using Sealbook.Sealing;

namespace Sealbook.Query;

/// <summary>A place in a list or an export. It holds only numbers, so it says nothing about any record.</summary>
/// <param name="Range">What remains. A size of 0 stands for an export or a list that has not begun.</param>
/// <param name="Seen">The log's size when the holder last knew what retention had removed.</param>
/// <param name="ExportId">Shared by the pages of one export.</param>
internal readonly record struct Cursor(RowRange Range, long Seen, long ExportId = 0)
{
    private const int TagLength = 6;
    private const int NumberCount = 5;
    private const int CheckedLength = 1 + TagLength + (NumberCount * sizeof(long));
    private const int Length = CheckedLength + 7;

    /// <summary>Where to go on from, with a range that ends now unless it had begun.</summary>
    /// <exception cref="CursorException">The cursor cannot be used.</exception>
    public static Cursor Open(string? text, QuerySession session, bool newestFirst)
    {
        var origin = session.Snapshot.Origin;
        var size = session.Snapshot.Size;
        var start = new Cursor(new RowRange(0) { NewestFirst = newestFirst }, size);
        var cursor = text is null ? start : Parse(text.Trim(), origin, start);
        if (!newestFirst && cursor.HasLostRecords(session))
        {
            throw new CursorException(
                "retention has removed records that the cursor had not reached", (cursor with { Seen = size }).Format(origin));
        }

        return cursor.Range.Size > 0
            ? cursor
            : new Cursor(cursor.Range with { Size = size, High = size }, size, Random.Shared.NextInt64());
    }

    /// <summary>Starts the next export after this one's end.</summary>
    public Cursor Resuming() => new(new RowRange(0) { ChangedFrom = Range.Size }, Seen);

    public string Format(string? origin)
    {
        Span<byte> bytes = stackalloc byte[Length];
        bytes[0] = KindOf(Range.NewestFirst);
        TagOf(origin).CopyTo(bytes[1..]);
        long[] numbers = [Range.Size, Range.NewestFirst ? Range.High : Range.Low, Range.ChangedFrom, Seen, ExportId];
        for (var i = 0; i < NumberCount; i++)
        {
            BinaryPrimitives.WriteInt64BigEndian(bytes[(1 + TagLength + (i * sizeof(long)))..], numbers[i]);
        }

        ChecksumOf(bytes).CopyTo(bytes[CheckedLength..]);
        return Base64Url.EncodeToString(bytes);
    }

    private static byte KindOf(bool newestFirst) => (byte)(newestFirst ? 'L' : 'E');

    private static byte[] TagOf(string? origin) => Digest(Encoding.UTF8.GetBytes(origin ?? ""), TagLength);

    private static byte[] ChecksumOf(ReadOnlySpan<byte> bytes) => Digest(bytes[..CheckedLength], Length - CheckedLength);

    private static byte[] Digest(ReadOnlySpan<byte> bytes, int length)
    {
        var hash = Sha256.Of(bytes);
        return hash[..length].ToArray();
    }

    private static Cursor Parse(string text, string? origin, Cursor start)
    {
        var bytes = Base64Url.IsValid(text, out var length) && length == Length ? Base64Url.DecodeFromChars(text) : null;
        if (bytes is null || !bytes.AsSpan(CheckedLength).SequenceEqual(ChecksumOf(bytes)))
        {
            throw Refusal("is malformed");
        }

        if (!bytes.AsSpan(1, TagLength).SequenceEqual(TagOf(origin)))
        {
            throw Refusal("is from another log");
        }

        if (bytes[0] != KindOf(start.Range.NewestFirst))
        {
            throw Refusal(start.Range.NewestFirst ? "is not from a list" : "is not from an export");
        }

        if (Enumerable.Range(0, NumberCount - 1).Any(i => At(i) < 0 || At(i) > start.Seen))
        {
            throw Refusal("is beyond the end of this log");
        }

        var range = new RowRange(At(0)) { ChangedFrom = At(2), NewestFirst = start.Range.NewestFirst };
        return new Cursor(range.NewestFirst ? range with { High = At(1) } : range with { Low = At(1) }, At(3), At(4));

        CursorException Refusal(string problem) => new($"the cursor {problem}", start.Format(origin));

        long At(int i) => BinaryPrimitives.ReadInt64BigEndian(bytes.AsSpan(1 + TagLength + (i * sizeof(long))));
    }

    // Stubs that were there all along are no loss, so only the retention passes since the holder last looked count.
    private bool HasLostRecords(QuerySession session)
    {
        var owedFrom = Math.Max(Range.Low, Range.ChangedFrom);
        return Seen < session.Snapshot.Size && session
            .Rows(RowFilter.Default.Where("type", EventTypes.Retention), session.Whole with { Low = Seen })
            .SelectMany(RewrittenBy)
            .Any(segment => segment.Stubbed > 0 && HasStub(session, Math.Max(owedFrom, segment.FirstSeq), segment.LastSeq));
    }

    private static IReadOnlyList<RewrittenSegment> RewrittenBy(StoredRow pass)
    {
        var fields = pass.Fields;
        try
        {
            return fields.First.IsOwn(EventTypes.Retention)
                ? RetentionRecord.Read(pass.Seq, fields.Time, fields.First.Element(Member.Params)).Segments
                : [];
        }
        catch (Exception error) when (error.IsShapeError())
        {
            throw AuditException.Unreadable($"record {pass.Seq} does not say what retention removed; run `sealbook verify`");
        }
    }

    private static bool HasStub(QuerySession session, long first, long last)
    {
        for (var seq = first; seq <= Math.Min(last, session.Snapshot.Size - 1); seq++)
        {
            if (session.Records.Fetch(seq).IsEmpty && !session.Records.LineOrStub(seq).IsEmpty)
            {
                return true;
            }
        }

        return false;
    }
}
