using System.Text;
using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Query.Rows;

namespace Sealbook.Query;

/// <summary>One event, or one operation with its intent and outcome joined.</summary>
public sealed class AuditRow
{
    private readonly byte[] _json;

    /// <summary>Wraps a compact object that is known to be well formed.</summary>
    internal AuditRow(byte[] json) => _json = json;

    /// <summary>The event's or the intent's place in the log.</summary>
    public long Seq => Fields.Integer(Member.Seq) ?? -1;

    /// <summary>The outcome's place in the log, once the operation has finished.</summary>
    public long? OutcomeSeq => Find("outcomeSeq") is { } seq ? long.Parse(seq, provider: null) : null;

    /// <summary>The id. Null for a stub.</summary>
    public string? Id => Fields.Text(Member.Id);

    /// <summary>When it happened: <c>at</c>, or else when it was recorded.</summary>
    public DateTimeOffset Time => new RowFields(_json).Time;

    /// <summary>One line for people.</summary>
    public string Description => Find("description") ?? "";

    /// <summary>Whether retention has removed some of it, such as its arguments.</summary>
    public bool IsPruned => Find("form") is not null;

    /// <summary>The members, typed.</summary>
    public AuditEvent Event => field ??= Fields.ToEvent();

    /// <summary>The row as one flat JSON object.</summary>
    public ReadOnlySpan<byte> Utf8Json => _json;

    internal RecordFields Fields => new(_json);

    /// <summary>The row as one flat JSON object.</summary>
    public override string ToString() => Encoding.UTF8.GetString(_json);

    /// <summary>Reads a row back from the compact JSON of a result.</summary>
    internal static AuditRow Read(JsonElement json) => new(json.Utf8().ToArray());

    /// <summary>A member's text, or its JSON when it is not a string.</summary>
    internal string? Find(string name) => JsonMembers.Find(_json, Encoding.UTF8.GetBytes(name)) switch
    {
        [] => null,
        [(byte)'"', .. var text, (byte)'"'] => JsonText.Decode(text),
        var json => Encoding.UTF8.GetString(json),
    };
}
