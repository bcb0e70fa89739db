using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Reading;

namespace Sealbook.Server.Logs;

/// <summary>A record that a request added.</summary>
internal sealed record AddedRecord(Receipt Receipt, string Type, bool IsOutcome, string? SessionKey)
{
    /// <summary>Whether it is an event or intent that the request held, and not what the guard made of one.</summary>
    public bool IsGiven => !IsOutcome && !EventTypes.IsReserved(Type);
}

/// <summary>The request is in the log already, from record <paramref name="seq"/> on, and has added nothing this time.</summary>
internal sealed class RepeatedRequest(long seq, string mark)
    : AuditException(ErrorCodes.IdempotencyKeyReused, "that request has been recorded before")
{
    public static AuditException ReceiptGone() =>
        new(ErrorCodes.IdempotencyKeyReused, "that request is recorded, but its receipt can no longer be read");

    /// <summary>What the first attempt added.</summary>
    public List<AddedRecord> Read(LogSite site) => LogSnapshot.Guarded(() =>
    {
        using var snapshot = LogSnapshot.Open(site);
        using var cursor = snapshot.Cursor();
        var added = new List<AddedRecord>();
        for (var more = cursor.MoveTo(seq); more; more = cursor.MoveNext())
        {
            var fields = new RecordFields(cursor.Line);
            if (!fields.Is(Member.Retry, mark))
            {
                break;
            }

            var receipt = new Receipt(cursor.Seq, fields.Text(Member.Id)!);
            added.Add(new AddedRecord(receipt, fields.Text(Member.Type)!, fields.Has(Member.Of), fields.Text(Member.SessionKey)));
        }

        return added;
    });
}
