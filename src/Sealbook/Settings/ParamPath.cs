using System.Globalization;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Settings;

/// <summary>A place in a call's arguments, such as <c>params.legs.0.amount</c>.</summary>
internal static class ParamPath
{
    public static bool IsValid(string path) => path.Split('.') is ["params", _, ..] steps && !steps.Contains("");

    /// <summary>
    /// Finds the value, which is null when nothing is there. False when a name appears twice, in any letter case:
    /// parsers differ in which one they take, so the tool might act on another value than the guard saw.
    /// </summary>
    public static bool TryFind(JsonElement parameters, string path, out JsonElement? value)
    {
        value = parameters;
        foreach (var step in path.Split('.').AsSpan(1))
        {
            var found = value is { } parent ? Children(parent, step).Take(2).ToList() : [];
            value = found is [{ ValueKind: not JsonValueKind.Null } only] ? only : null;
            if (found.Count > 1)
            {
                return false;
            }
        }

        return true;
    }

    private static IEnumerable<JsonElement> Children(JsonElement parent, string step) =>
        parent.ValueKind == JsonValueKind.Array
        && int.TryParse(step, NumberStyles.None, CultureInfo.InvariantCulture, out var index)
            ? parent.EnumerateArray().Skip(index).Take(1)
            : parent
                .Members()
                .Where(member => member.Key().Equals(step, StringComparison.OrdinalIgnoreCase))
                .Select(member => member.Value);
}
