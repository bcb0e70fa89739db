using System.Text.Json;

namespace Sealbook.Json;

/// <summary>
/// Writes and reads nested values in JSON whose names are all Sealbook's own. Reading is quick enough for the commit
/// path, and throws on a value of the wrong kind.
/// </summary>
internal static class JsonObjects
{
    /// <summary>Writes a member that is an object, or nothing when the value is null.</summary>
    public static JsonBuffer AddObject<T>(this JsonBuffer json, string name, T? value, Func<T, JsonBuffer, JsonBuffer> members)
        where T : class => value is null ? json : members(value, json.Name(name).StartObject()).EndObject();

    public static JsonBuffer AddObjects<T>(
        this JsonBuffer json,
        string name,
        IEnumerable<T> values,
        Func<T, JsonBuffer, JsonBuffer> members)
    {
        json.Name(name).StartArray();
        foreach (var value in values)
        {
            members(value, json.StartObject()).EndObject();
        }

        return json.EndArray();
    }

    public static JsonBuffer AddIfTrue(this JsonBuffer json, string name, bool flag) => flag ? json.Add(name, true) : json;

    public static JsonBuffer AddIfAny(this JsonBuffer json, string name, IReadOnlyList<string> texts) =>
        texts.Count > 0 ? json.Add(name, texts) : json;

    public static JsonElement? Optional(this JsonElement json, string name) =>
        json.TryGetProperty(name, out var value) ? value : null;

    /// <summary>The elements of an array, or none when the member is absent.</summary>
    public static IEnumerable<JsonElement> Items(this JsonElement json, string name) =>
        json.TryGetProperty(name, out var value) ? value.EnumerateArray() : Array.Empty<JsonElement>();

    public static string[] Texts(this JsonElement json, string name) => [.. json.Items(name).Select(item => item.Text())];

    public static bool Flag(this JsonElement json, string name) => json.Optional(name)?.GetBoolean() == true;

    public static long Integer(this JsonElement json, string name) => json.GetProperty(name).GetInt64();

    public static decimal Decimal(this JsonElement json, string name) => json.GetProperty(name).GetDecimal();

    public static DateTimeOffset Time(this JsonElement json, string name) => json.GetProperty(name).Time();
}
