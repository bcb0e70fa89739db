using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard.State;
using Sealbook.History;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Writing;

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

    public Table<OpenOperation> Open => Guard.Open;

    public GuardState Guard { get; private init; } = new();

    public ServerState Server { get; private init; } = new();

    /// <summary>Sees each later record while the writer keeps this state. Not all of them become durable.</summary>
    public RecordObserver? Observer { get; set; }

    /// <summary>Reads what <see cref="WriteTo"/> wrote.</summary>
    public static LogState Read(JsonElement json, ReadOnlyMemory<byte> cachedRows = default) => new()
    {
        Clock = ClockHistory.Read(json),
        SettingsHash = json.Optional("settingsHash")?.Text(),
        Retention = json.Optional("retention") is { } retention ? PolicyHistory.Read(retention) : null,
        Guard = GuardState.Read(json, cachedRows),
        Server = ServerState.Read(json),
    };

    /// <summary>Writes it whole, as a segment carries it, or for the cache with the rows of its tables apart.</summary>
    public JsonBuffer WriteTo(JsonBuffer json, JsonBuffer? cachedRows = null)
    {
        Clock.WriteMembers(json.StartObject()).Add("settingsHash", SettingsHash)
            .AddObject("retention", Retention, PolicyHistory.Write);
        Server.WriteMembers(json);
        return Guard.WriteMembers(json, cachedRows).EndObject();
    }

    /// <summary>Takes in one whole record, whether this process wrote it or read it.</summary>
    public void Apply(long seq, DateTimeOffset time, in Hash leaf, in RecordFields fields)
    {
        Clock.Apply(seq, time, fields);
        if (fields.IsOwn(EventTypes.Settings) || fields.IsOwn(EventTypes.Created))
        {
            NoteSettings(fields.Element(Member.Params));
        }

        Guard.Apply(seq, time, leaf, fields);
        Server.Apply(time, fields);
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
