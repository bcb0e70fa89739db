using System.Text.Json;
using Sealbook.Json;
using Sealbook.Platform;

namespace Sealbook.History;

/// <summary>The evidence about the clock in <c>log.created</c>, <c>log.segment</c> and <c>log.clock</c>.</summary>
internal static class ClockRecord
{
    public const string Confirmed = "confirmed";

    public static JsonBuffer AddUptime(this JsonBuffer json, Uptime? uptime) =>
        json.AddObject("uptime", uptime, (value, members) => members.Add("boot", value.Boot).Add("seconds", value.Seconds));

    public static Uptime? ReadUptime(JsonElement json) =>
        json.Optional("uptime") is { } uptime ? new Uptime(uptime.Text("boot"), uptime.Integer("seconds")) : null;
}
