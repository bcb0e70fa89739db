using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard.State;

/// <summary>What holds operations up whoever makes them. It never changes in place, so any thread may read it.</summary>
internal sealed record Holds
{
    public static Cap PauseCap { get; } = new("pauses", 200, Cap.MiB / 4);

    public Hold? Stop { get; init; }

    /// <summary>The <c>seq</c> of the last stop. It ends the operations before it, even once it has been lifted.</summary>
    public long LastStop { get; init; }

    /// <summary>Read-only until an operator resumes.</summary>
    public Hold? ReadOnly { get; init; }

    /// <summary>Read-only until the approver's heartbeat returns.</summary>
    public Hold? Offline { get; init; }

    public IReadOnlyList<Hold> Pauses { get; init; } = [];

    /// <summary>The last heartbeat that was recorded. Null while the offline rule is off.</summary>
    public DateTimeOffset? Heartbeat { get; init; }

    /// <summary>Whether the offline rule has fired since then.</summary>
    public bool HasLapsed { get; init; }

    public bool HasRoomForPause =>
        Pauses.Count < PauseCap.Rows
        && Pauses.Sum(pause => RowSize.Of(pause.Tool) + RowSize.Of(pause.By) + RowSize.Of(pause.Reason)) < PauseCap.Bytes;

    public static Holds Read(JsonElement json) => new()
    {
        Stop = Hold.Read(json.Optional("stop")),
        LastStop = json.Optional("lastStop")?.GetInt64() ?? 0,
        ReadOnly = Hold.Read(json.Optional("readOnly")),
        Offline = Hold.Read(json.Optional("offline")),
        Pauses = [.. json.Items("pauses").Select(pause => Hold.Read(pause)!)],
        Heartbeat = json.Optional("heartbeat")?.Time(),
        HasLapsed = json.Flag("lapsed"),
    };

    public Hold? PauseOf(string? tool, string? server)
    {
        if (tool is null || Pauses.Count == 0)
        {
            return null;
        }

        var name = new ToolName(tool, server);
        return Pauses.FirstOrDefault(pause => name.MayBeMeantBy(pause.Tool!));
    }

    /// <summary>Whether the approver's last heartbeat is too old, in either direction.</summary>
    public bool IsOffline(GuardSettings settings, DateTimeOffset now) =>
        Heartbeat is { } last && (now - last).Duration() > settings.ApproverOfflineAfter;

    public Holds After(string type, long seq, DateTimeOffset time, in RecordFields fields)
    {
        var given = fields.Element(Member.Params);
        var tool = given.Optional("tool")?.Text();
        var hold = new Hold(time, given.Optional("triggeredBy")?.Text() ?? "repair", fields.Text(Member.Reason), tool);
        return type switch
        {
            EventTypes.Stopped or EventTypes.Repair => this with { Stop = hold, LastStop = seq },
            EventTypes.Paused => this with { Pauses = [.. Pauses.Where(pause => pause.Tool != tool), hold] },
            EventTypes.Resumed when tool is null => this with { Stop = null, ReadOnly = null },
            EventTypes.Resumed => this with { Pauses = [.. Pauses.Where(pause => pause.Tool != tool)] },
            EventTypes.ReadOnly when given.Text("until") == "heartbeat" => this with { Offline = hold },
            EventTypes.ReadOnly => this with { ReadOnly = hold },
            EventTypes.Anomaly when given.Text("rule") == BuiltInRules.ApproverOffline => this with { HasLapsed = true },
            EventTypes.Heartbeat => this with { Heartbeat = time, HasLapsed = false, Offline = null },
            EventTypes.HeartbeatOff => this with { Heartbeat = null, HasLapsed = false, Offline = null },
            _ => this,
        };
    }

    public JsonBuffer WriteMembers(JsonBuffer json)
    {
        json.AddObject("stop", Stop, Hold.Write).Add("lastStop", LastStop > 0 ? LastStop : null)
            .AddObject("readOnly", ReadOnly, Hold.Write).AddObject("offline", Offline, Hold.Write)
            .Add("heartbeat", Heartbeat).AddIfTrue("lapsed", HasLapsed);
        return Pauses.Count > 0 ? json.AddObjects("pauses", Pauses, Hold.Write) : json;
    }
}
