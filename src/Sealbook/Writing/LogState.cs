using System.Text.Json;
using Sealbook.Access;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard.State;
using Sealbook.History;
using Sealbook.Json;
using Sealbook.Retention;
using Sealbook.Sealing;

namespace Sealbook.Writing;

/// <summary>An intent that has no outcome yet.</summary>
internal sealed record OpenOperation(string Id, long Seq, DateTimeOffset Time, string Type, bool Keep, Pairing? Pair = null)
{
    /// <summary>The token that began it through a server.</summary>
    public string? Via { get; init; }
}

internal delegate void RecordObserver(long seq, in RecordFields fields);

/// <summary>
/// What a writer must know of the past, folded from the records alone. Each <c>log.segment</c> record carries it and
/// is kept for ever, so it may hold ids, hashes and counters, and nothing that retention should remove.
/// </summary>
internal sealed class LogState
{
    public ClockHistory Clock { get; private init; } = new();

    /// <summary>The keyed hash of the settings that were last recorded.</summary>
    public string? SettingsHash { get; private set; }

    public PolicyHistory? Retention { get; private set; }

    public Dictionary<string, OpenOperation> Open { get; } = [];

    public GuardState Guard { get; private init; } = new();

    public AccessBook Access { get; private set; } = AccessBook.Empty;

    /// <summary>Sees each later record while the writer keeps this state. Not all of them become durable.</summary>
    public RecordObserver? Observer { get; set; }

    public ClosedCalls Closed { get; } = new();

    public static LogState Read(JsonElement json)
    {
        var state = new LogState
        {
            Clock = ClockHistory.Read(json),
            SettingsHash = json.Find("settingsHash")?.Text(),
            Retention = json.Optional("retention") is { } retention ? PolicyHistory.Read(retention) : null,
            Guard = json.Find("guard") is { } guard ? GuardState.Read(guard) : new(),
            Access = AccessBook.Read(json),
        };
        foreach (var item in json.GetProperty("open").EnumerateArray())
        {
            var id = item.Text("id");
            state.Open[id] = new OpenOperation(
                id,
                item.GetProperty("seq").GetInt64(),
                item.GetProperty("ts").Time(),
                item.Text("type"),
                item.GetProperty("keep").GetBoolean(),
                item.TryGetProperty("pair", out var pair) ? Pairing.Read(pair.Utf8()) : null)
            {
                Via = item.Optional("via")?.Text(),
            };
        }

        state.Closed.Read(json);
        return state;
    }

    public JsonBuffer WriteTo(JsonBuffer json)
    {
        Clock.WriteMembers(json.StartObject()).Add("settingsHash", SettingsHash)
            .AddObject("retention", Retention, PolicyHistory.Write);
        Access.WriteMember(json).Name("open"u8).StartArray();
        foreach (var open in Open.Values.OrderBy(open => open.Seq))
        {
            json.StartObject()
                .Add("id", open.Id)
                .Add("seq", open.Seq)
                .Add("ts", open.Time)
                .Add("type", open.Type)
                .Add("keep", open.Keep)
                .Add("via", open.Via)
                .AddObject("pair", open.Pair, Pairing.Write)
                .EndObject();
        }

        return Closed.WriteMember(json.EndArray()).AddObject("guard", Guard, GuardState.Write).EndObject();
    }

    /// <summary>Takes in one whole record, whether this process wrote it or read it.</summary>
    public void Apply(long seq, DateTimeOffset time, in Hash leaf, in RecordFields fields)
    {
        Clock.Apply(seq, time, fields);
        string? closed = null;
        var pair = fields.Has(Member.Pair) && !fields.Has(Member.Source) ? Pairing.Read(fields[Member.Pair]) : null;
        if (fields.Has(Member.Of))
        {
            // An imported record may share an id with an open operation, and must neither close nor replace it.
            var id = fields.Text(Member.Id) ?? "";
            var intent = Open.GetValueOrDefault(id);
            closed = intent?.Seq == fields.Integer(Member.Of) && Open.Remove(id) ? id : null;
            if (closed is not null && intent!.Pair is { } begun)
            {
                Closed.Add(ClosedCall.Of(id, time, begun, pair, isUnknown: fields.Is(Member.Result, "unknown")));
            }
        }
        else if (fields.Is(Member.Result, "pending") && fields.Text(Member.Id) is { } id)
        {
            var type = fields.Text(Member.Type) ?? "";
            Open.TryAdd(id, new(id, seq, time, type, fields.Is(Member.Keep, "true"), pair) { Via = fields.Text(Member.Via) });
        }
        else if (pair is not null)
        {
            Closed.Add(new ClosedCall(fields.Text(Member.CausedBy) ?? fields.Text(Member.Id)!, time, pair, Closure.Reported));
        }
        else if (fields.IsOwn(EventTypes.Settings) || fields.IsOwn(EventTypes.Created))
        {
            NoteSettings(fields.Element(Member.Params));
        }

        Closed.Expire(time);
        Guard.Apply(seq, time, leaf, fields, closed);
        Access = Access.After(time, fields);
        Observer?.Invoke(seq, fields);
    }

    private void NoteSettings(JsonElement recorded)
    {
        SettingsHash = recorded.Find("settingsHash")?.Text();
        if (recorded.Find("settings")?.Find("retention") is { } retention && Lifetimes.OfRecorded(retention) is var days)
        {
            Retention = Retention?.After(days, Clock.Highest) ?? new(days);
        }
    }
}
