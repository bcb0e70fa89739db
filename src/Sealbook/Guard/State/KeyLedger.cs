using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>The session keys that are live, and those that ended lately.</summary>
internal sealed class KeyLedger
{
    public const int MaxLive = 1000;

    private const int MaxEnded = 2 * MaxLive;

    // Longer than an operation can stay open, so that its outcome still finds its key.
    private static readonly TimeSpan Remembered = TimeSpan.FromDays(8);

    public Expiring<SessionKeyInfo> Live { get; } = new(key => key.Id, key => key.ExpiresAt);

    public Expiring<SessionKeyInfo> Ended { get; } = new(key => key.Id, key => key.EndedAt!.Value + Remembered);

    /// <summary>How many ended keys are known only from their records.</summary>
    public long Forgotten { get; private set; }

    public bool HasEverHadKey => Live.Count + Ended.Count + Forgotten > 0;

    /// <summary>A key after one more of its records. Null when the record is about a key that is not known.</summary>
    public static SessionKeyInfo? Advance(SessionKeyInfo? key, string type, DateTimeOffset time, in RecordFields fields) =>
        (type, key) switch
        {
            (EventTypes.KeyCreated, _) =>
                SessionKeyInfo.FromCreation(fields.Text(Member.SessionKey)!, time, fields.Element(Member.Params)),
            (_, null) => null,
            (EventTypes.KeyActivated, _) => key with { Status = SessionKeyStatus.Active },
            (EventTypes.KeyUsed, _) => key.WithStats(fields.Element(Member.Params).GetProperty("stats")),
            (EventTypes.KeyRevoked or EventTypes.KeyRotated or EventTypes.KeyExpired, _) =>
                key.WithLifetime(fields.Element(Member.Params).GetProperty("lifetime")) with
                {
                    Status = type == EventTypes.KeyRevoked ? SessionKeyStatus.Revoked
                        : type == EventTypes.KeyRotated ? SessionKeyStatus.Rotated
                        : SessionKeyStatus.Expired,
                    EndedAt = type == EventTypes.KeyExpired ? key.ExpiresAt : time,
                },
            _ => key,
        };

    public SessionKeyInfo? Find(string? id) => Live.Find(id) ?? Ended.Find(id);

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

    public void Expire(DateTimeOffset now) => Forgotten += Ended.Expire(now, MaxEnded);

    public void Read(JsonElement json)
    {
        Forgotten = json.Optional("forgottenKeys")?.GetInt64() ?? 0;
        foreach (var item in json.Items("keys"))
        {
            Set(SessionKeyInfo.Read(item));
        }
    }

    public JsonBuffer WriteMembers(JsonBuffer json) => HasEverHadKey
        ? json.AddObjects("keys", [.. Live.InOrder, .. Ended.InOrder], SessionKeyInfo.Write).Add("forgottenKeys", Forgotten)
        : json;
}
