using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Notifications;

/// <summary>Something that the guard did or asks for, or a degraded spell. It holds only what the log holds.</summary>
public sealed class Notification
{
    internal const string DegradedType = "log.unwritable";

    private readonly byte[] _flatRecord;

    /// <summary>From a record as a flat object.</summary>
    internal Notification(string origin, byte[] flatRecord)
    {
        var fields = new RecordFields(flatRecord);
        _flatRecord = flatRecord;
        Origin = origin;
        Id = fields.Text(Member.Id)!;
        Type = fields.Text(Member.Type)!;
        Seq = fields.Integer(Member.Seq);
        Time = fields.Element(Member.Ts).Time();
        Record = fields.ToEvent();
    }

    /// <summary>The record's id, which is the same in every delivery of it.</summary>
    public string Id { get; }

    /// <summary>The record's type, such as <c>key.revoked</c>.</summary>
    public string Type { get; }

    /// <summary>The log's unique name.</summary>
    public string Origin { get; }

    /// <summary>The record's position. Null for <c>log.unwritable</c>, which the log could not take.</summary>
    public long? Seq { get; }

    /// <summary>When it happened.</summary>
    public DateTimeOffset Time { get; }

    /// <summary>The record's members, such as <see cref="AuditEvent.SessionKey"/>.</summary>
    public AuditEvent Record { get; }

    /// <summary>One line for people.</summary>
    public string Text => Type switch
    {
        EventTypes.ApprovalRequested => $"{Record.Description}. Answer with: sealbook approve {Record.CausedBy}",
        DegradedType => $"The log cannot be written, so actions are blocked: {Record.Reason}",
        _ => Record.Description,
    };

    internal ReadOnlySpan<byte> FlatRecord => _flatRecord;

    /// <summary>What a command reads on stdin, and a webhook is sent.</summary>
    public string ToJson() => Payload.Of(json => json
        .Add("id", Id).Add("type", Type).Add("timestamp", Time).Add("origin", Origin).Add("text", Text)
        .Name("data"u8).Raw(_flatRecord)).ToString();

    internal static Notification OfDegraded(string origin, DateTimeOffset now, string cause) => new(
        origin,
        new JsonBuffer().StartObject().Add("ts", now).Add("id", Draft.NewId(now)).Add("type", DegradedType)
            .Add("result", AuditResult.Error.Word()).Add("reason", cause).EndObject().ToArray());
}
