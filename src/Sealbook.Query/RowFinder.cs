using System.Globalization;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Query.Rows;

namespace Sealbook.Query;

/// <summary>Finds the one row that a person means by an id, the start of one, or a <c>seq</c>.</summary>
internal static class RowFinder
{
    private const int IdLength = 26;
    private const int CandidatesNamed = 5;

    /// <summary>An id starts with a zero, and a <c>seq</c> does not.</summary>
    public static long? AsSeq(string text) =>
        text is not ['0', _, ..] && long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var seq)
            ? seq
            : null;

    /// <exception cref="AuditException">There is no such row, or more than one.</exception>
    public static AuditRow Find(QuerySession session, string text) =>
        AsSeq(text.Trim()) is { } seq ? BySeq(session, seq) : ById(session, text.Trim());

    private static AuditRow? BySourceId(QuerySession session, string id) =>
        id.Length > 0 && session.Rows(RowFilter.Default.Where("source-id", id), session.Whole).Take(2).ToList() is [var only]
            ? only.ToRow()
            : null;

    private static AuditRow ById(QuerySession session, string start)
    {
        if (start.Length is 0 or > IdLength || !start.All(char.IsAsciiLetterOrDigit))
        {
            return BySourceId(session, start) ?? throw AuditException.Invalid(
                "name a record by its id, the start of its id, or its seq; `sealbook list` shows ids");
        }

        // Two records with a whole id in common are the two halves of one row, so the search can stop at the first.
        var found = session.Rows(RowFilter.Everything.Where("id", start), session.Whole with { NewestFirst = true })
            .Take(start.Length == IdLength ? 1 : CandidatesNamed).Select(row => row.ToRow()).ToList();
        return found switch
        {
            [var only] => only,
            [] => BySourceId(session, start)
                ?? throw NotFound($"no record has an id that starts with {start}; a stub has no id, and is found by its seq"),
            _ => throw AuditException.Invalid(
                $"several ids start with {start}, such as {string.Join(", ", found.Select(row => row.Id))}; give more of it"),
        };
    }

    private static AuditRow BySeq(QuerySession session, long seq)
    {
        if (seq >= session.Snapshot.Size)
        {
            throw NotFound($"there is no record {seq}; the last is {session.Snapshot.Size - 1}");
        }

        var line = session.Records.Fetch(seq).ToArray();
        if (line.Length == 0)
        {
            return RecordLine.TryParse(session.Records.LineOrStub(seq), out var stub)
                ? new AuditRow(RowJson.WriteStub(stub))
                : throw AuditException.Unreadable($"record {seq} is missing or malformed; run `sealbook verify`");
        }

        var joined = IntentOf(seq, new RowFields(line)) is { } intent ? At(session, intent) : null;
        return joined is not null && (joined.Seq == seq || joined.OutcomeSeq == seq)
            ? joined
            : new StoredRow(seq, line, null).ToRow();
    }

    /// <summary>Where the record's operation begins. Null for an event.</summary>
    private static long? IntentOf(long seq, in RowFields record)
    {
        if (record.First.Integer(Member.Of) is >= 0 and var of && of < seq)
        {
            return of;
        }

        return record.IsIntent ? seq : null;
    }

    private static AuditRow? At(QuerySession session, long seq) =>
        session.Rows(RowFilter.Everything, session.Whole with { Low = seq, High = seq + 1 }).FirstOrDefault()?.ToRow();

    private static AuditException NotFound(string message) => new(ErrorCodes.RecordNotFound, message);
}
