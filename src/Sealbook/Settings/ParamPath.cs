using System.Globalization;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Settings;

/// <summary>What is at a place in a call's arguments.</summary>
/// <param name="Text">A string's text or another value's JSON. Null when nothing is there.</param>
/// <param name="Problem">Why nobody can tell what the tool will find there, as the rest of a sentence about the place.</param>
internal readonly record struct ParamValue(string? Text, string? Problem = null);

/// <summary>A place in a call's arguments, such as <c>params.legs.0.amount</c>.</summary>
internal static class ParamPath
{
    public static bool IsValid(string path) => path.Split('.') is ["params", _, ..] steps && !steps.Contains("");

    public static ParamValue Find(Payload? parameters, string path)
    {
        var value = parameters?.ToSlice() ?? default;
        foreach (var step in path.Split('.').AsSpan(1))
        {
            var found = Children(value, step).Take(2).ToList();

            // Parsers differ in which of two they take, so the tool might act on another value than the guard saw.
            if (found.Count > 1)
            {
                return new(null, "is given twice");
            }

            if (found.Count == 0)
            {
                return new(null, MayHideChild(value) ? "is hidden by redaction" : null);
            }

            value = found[0];
        }

        return new(value.ValueKind == JsonValueKind.Null ? null : value.Scalar());
    }

    private static bool MayHideChild(JsonSlice parent) =>
        Glob.IsPartlyHidden(parent.AsText()) || parent.Members().Any(member => Glob.IsPartlyHidden(member.Key()));

    private static IEnumerable<JsonSlice> Children(JsonSlice parent, string step)
    {
        if (parent.ValueKind == JsonValueKind.Array
            && int.TryParse(step, NumberStyles.None, CultureInfo.InvariantCulture, out var index))
        {
            return parent.Elements().Skip(index).Take(1);
        }

        return parent.Members()
            .Where(member => member.Key().Equals(step, StringComparison.OrdinalIgnoreCase))
            .Select(member => member.Value);
    }
}
