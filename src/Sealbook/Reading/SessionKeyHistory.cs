using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard;
using Sealbook.Guard.State;
using Sealbook.Json;

namespace Sealbook.Reading;

/// <summary>The <c>key.*</c> records that retention has left, read in one pass. It decides nothing.</summary>
internal static class SessionKeyHistory
{
    /// <summary>Each record that Sealbook wrote as a flat object, oldest first.</summary>
    public static IEnumerable<byte[]> Events(LogSite site, string? id = null, string? type = null) =>
        EventsWithImported(site, id, type).Where(record => !new RecordFields(record).Has(Member.Source));

    /// <summary>For people: also the history of other runtimes' keys, which has a <c>source</c> and is no state.</summary>
    public static IEnumerable<byte[]> EventsWithImported(LogSite site, string? id, string? type)
    {
        using var snapshot = LogSnapshot.Open(site);
        using var cursor = snapshot.Cursor();
        while (LogSnapshot.Guarded(() => MoveToNext(cursor, id, type)))
        {
            yield return LinkedRecords.Flatten(cursor.Line);
        }
    }

    /// <summary>Every key that there has been, oldest first.</summary>
    public static List<SessionKeyInfo> AllKeys(LogSite site, GuardStatus status)
    {
        var keys = new Dictionary<string, SessionKeyInfo>();
        foreach (var record in status.HasForgottenKeys ? Events(site) : [])
        {
            Advance(keys, record);
        }

        // The state has forgotten only keys that ended.
        var current = status.Keys.Select(key => key.Id).ToHashSet();
        var older = keys.Values.Where(key => !current.Contains(key.Id));
        return [.. older.Concat(status.Keys).OrderBy(key => key.CreatedAt)];
    }

    private static void Advance(Dictionary<string, SessionKeyInfo> keys, byte[] record)
    {
        var fields = new RecordFields(record);
        if (!fields.Has(Member.Params) || fields.Text(Member.SessionKey) is not { } id)
        {
            return;
        }

        try
        {
            var time = fields.Element(Member.Ts).Time();
            if (KeyLedger.Advance(keys.GetValueOrDefault(id), fields.Text(Member.Type)!, time, fields) is { } key)
            {
                keys[id] = key;
            }
        }
        catch (Exception error) when (error.IsShapeError())
        {
            throw AuditException.Unreadable($"record {fields.Integer(Member.Seq)} is malformed; run `sealbook verify`", error);
        }
    }

    private static bool MoveToNext(RecordCursor cursor, string? id, string? type)
    {
        // The type follows the position, the time and the id, so most lines are passed over after a short search.
        const int TypeEndsBy = 160;
        while (cursor.MoveNext())
        {
            var line = cursor.Line;
            if (line[..Math.Min(line.Length, TypeEndsBy)].IndexOf("\"type\":\"key."u8) >= 0 && IsWanted(line, id, type))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsWanted(ReadOnlySpan<byte> line, string? id, string? type)
    {
        var fields = new RecordFields(line);
        return fields.Unquoted(Member.Type).StartsWith("key."u8)
            && (type is null || fields.Is(Member.Type, type)) && (id is null || fields.Text(Member.SessionKey) == id);
    }
}
