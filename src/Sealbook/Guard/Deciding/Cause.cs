using Sealbook.Guard.State;

namespace Sealbook.Guard.Deciding;

/// <summary>Who a guard record is triggered by: a person, whose name is already redacted, or Sealbook.</summary>
internal sealed record Actor(string Name, bool IsPerson = true)
{
    public static Actor System { get; } = new("system", IsPerson: false);

    public string? User => IsPerson ? Name : null;
}

/// <summary>The operation or event that a guard record is about, with its key if the log knows it.</summary>
internal sealed record Cause(string? Id = null, string? Key = null, string? Tool = null, string? Server = null)
{
    public static Cause None { get; } = new();

    public static Cause Of(Reservation reservation) =>
        new(reservation.Operation, reservation.Key, reservation.Tool, reservation.Server);

    public static Cause Of(Entry entry, KeyLedger keys) =>
        new(entry.Draft.Id, keys.Find(entry.Call?.Key)?.Id, entry.StoredTool, entry.StoredServer);

    public AuditEvent ToHead(Actor? actor = null, string? reason = null) =>
        new() { CausedBy = Id, SessionKey = Key, Tool = Tool, User = actor?.User, Reason = reason };
}
