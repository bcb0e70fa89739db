using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>The session keys that are live, and those that ended lately.</summary>
internal sealed class KeyLedger
{
    // Longer than an operation can stay open, so that its outcome still finds its key.
    private static readonly TimeSpan Remembered = TimeSpan.FromDays(8);

    private static readonly RowFormat<SessionKeyInfo> Format = new(
        key => key.Id,
        key => key.EndedAt + Remembered ?? key.ExpiresAt,
        key => 600 + RowSize.Of(key.Id) + RowSize.Of(key.PublicKey) + RowSize.Of(key.MaxBalance)
            + RowSize.Of(key.AllowedContracts) + RowSize.Of(key.ReplacedBy),
        SessionKeyInfo.Read,
        SessionKeyInfo.Write);

    public Table<SessionKeyInfo> Live { get; } = new(Format, new Cap("keys", 1000, 2 * Cap.MiB));

    public Table<SessionKeyInfo> Ended { get; } = new(Format, new Cap("ended-keys", 2000, 2 * Cap.MiB));

    /// <summary>
    /// How many ended keys are known only from their records, in this log or in the one that a repair replaced.
    /// </summary>
    public long Forgotten { get; private set; }

    public long Count => Live.Count + Ended.Count + Forgotten;

    public bool HasEverHadKey => Count > 0;

    /// <summary>A key after one more of its records. Null when the record is about a key that is not known.</summary>
    public static SessionKeyInfo? Advance(SessionKeyInfo? key, string type, DateTimeOffset time, in RecordFields fields)
    {
        var given = fields.Element(Member.Params);
        if (type == EventTypes.KeyCreated)
        {
            return SessionKeyInfo.FromCreation(fields.Text(Member.SessionKey)!, time, given);
        }

        if (key is null)
        {
            return null;
        }

        return type switch
        {
            EventTypes.KeyActivated => key with { Status = SessionKeyStatus.Active },
            EventTypes.KeyUsed => key.WithStats(given.GetProperty("stats")),
            EventTypes.KeyRevoked => Ended(SessionKeyStatus.Revoked, time),
            EventTypes.KeyRotated =>
                Ended(SessionKeyStatus.Rotated, time) with { ReplacedBy = given.Optional("replacedBy")?.Text() },
            EventTypes.KeyExpired => Ended(SessionKeyStatus.Expired, key.ExpiresAt),
            _ => key,
        };

        SessionKeyInfo Ended(SessionKeyStatus status, DateTimeOffset at) =>
            key.WithLifetime(given.GetProperty("lifetime")) with { Status = status, EndedAt = at };
    }

    public SessionKeyInfo? Find(string? id) => Live.Find(id) ?? Ended.Find(id);

    /// <summary>The key if it is live, or else the live one that it was rotated into, however many times.</summary>
    public SessionKeyInfo? LiveSuccessorOf(string? id)
    {
        // An id may come back once its first key is forgotten, so the walk is bounded.
        for (var steps = Ended.Count; steps > 0 && Ended.Find(id) is { } ended; steps--)
        {
            id = ended.ReplacedBy;
        }

        return Live.Find(id);
    }

    public void Set(SessionKeyInfo? key)
    {
        if (key is { EndedAt: null })
        {
            Live.Set(key);
        }
        else if (key is not null)
        {
            Live.Remove(key.Id);
            Ended.Set(key);
        }
    }

    public void Expire(DateTimeOffset now) => Forgotten += Ended.Expire(now);

    /// <summary>Drops the keys that ended first.</summary>
    public void Forget(int count) => Forgotten += Ended.Forget(count);

    /// <summary>Takes in the number of keys that the log before a repair had.</summary>
    public void Inherit(long count) => Forgotten += count;

    public void ReadMembers(JsonElement json, ReadOnlyMemory<byte> cachedRows)
    {
        Forgotten = json.Optional("forgottenKeys")?.GetInt64() ?? 0;
        Live.ReadMember(json, "liveKeys", cachedRows);
        Ended.ReadMember(json, "endedKeys", cachedRows);
        foreach (var item in json.Items("keys"))
        {
            Set(SessionKeyInfo.Read(item));
        }
    }

    public JsonBuffer WriteMembers(JsonBuffer json, JsonBuffer? cachedRows)
    {
        if (!HasEverHadKey)
        {
            return json;
        }

        if (cachedRows is null)
        {
            json.AddObjects("keys", [.. Live.InOrder, .. Ended.InOrder], SessionKeyInfo.Write);
        }
        else
        {
            Live.WriteMember(json, "liveKeys", cachedRows);
            Ended.WriteMember(json, "endedKeys", cachedRows);
        }

        return json.Add("forgottenKeys", Forgotten);
    }
}
