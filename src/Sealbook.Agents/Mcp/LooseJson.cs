using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>Reads a peer's JSON, in which anything may be absent or of another kind.</summary>
internal static class LooseJson
{
    /// <summary>The member, or an undefined value that can be asked for members in turn.</summary>
    public static JsonElement Get(this JsonElement json, string name) => json.Find(name) ?? default;

    public static bool Exists(this JsonElement json) => json.ValueKind != JsonValueKind.Undefined;

    public static bool IsTrue(this JsonElement json) => json.ValueKind == JsonValueKind.True;

    public static string? AsText(this JsonElement json) => json.ValueKind == JsonValueKind.String ? json.Text() : null;

    public static string? TextAt(this JsonElement json, string name) => json.Get(name).AsText();

    public static long? IntegerAt(this JsonElement json, string name) =>
        json.Get(name) is { ValueKind: JsonValueKind.Number } value && value.TryGetInt64(out var number) ? number : null;

    public static IEnumerable<JsonElement> Elements(this JsonElement json) =>
        json.ValueKind == JsonValueKind.Array ? json.EnumerateArray() : [];
}
