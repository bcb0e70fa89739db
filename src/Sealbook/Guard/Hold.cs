using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Guard;

/// <summary>An emergency stop, a read-only spell or a tool's pause.</summary>
public sealed class Hold
{
    internal Hold(DateTimeOffset since, string by, string? reason, string? tool = null) =>
        (Since, By, Reason, Tool) = (since, by, reason, tool);

    /// <summary>When it began.</summary>
    public DateTimeOffset Since { get; }

    /// <summary>The operator who imposed it, or <c>rule:</c> and a rule's name.</summary>
    public string By { get; }

    /// <summary>Why.</summary>
    public string? Reason { get; }

    /// <summary>For a pause, the tool's name or a glob.</summary>
    public string? Tool { get; }

    internal static Hold? Read(JsonElement? value) => value is { } json
        ? new(json.Time("since"), json.Text("by"), json.Optional("reason")?.Text(), json.Optional("tool")?.Text())
        : null;

    internal static JsonBuffer Write(Hold hold, JsonBuffer json) =>
        json.Add("tool", hold.Tool).Add("since", hold.Since).Add("by", hold.By).Add("reason", hold.Reason);
}
