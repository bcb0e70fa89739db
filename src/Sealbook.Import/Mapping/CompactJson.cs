using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Import.Mapping;

internal enum JsonForm
{
    /// <summary>Members in the order in which they stand.</summary>
    InOrder,

    /// <summary>Members sorted by their UTF-8 names, at every depth.</summary>
    Sorted,

    /// <summary>Sorted, and with numbers as doubles, which is all that is left of them after <c>jq</c> or JavaScript.</summary>
    Loose,
}

/// <summary>
/// Writes a value as Rust's serde_json does, which is what ZeroClaw, Astrid and Agent World hash. So a source that was
/// indented or escaped differently on its way here still checks.
/// </summary>
internal static class CompactJson
{
    public static JsonBuffer Compact(this JsonBuffer output, JsonElement value, JsonForm form)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Undefined:
                return output.Null();
            case JsonValueKind.Object:
                return output.StartObject().CompactMembers(value, form).EndObject();
            case JsonValueKind.Array:
                output.StartArray();
                foreach (var element in value.EnumerateArray())
                {
                    output.Compact(element, form);
                }

                return output.EndArray();
            case JsonValueKind.String when value.Utf8().Contains((byte)'\\'):
                return output.String(value.Text());
            case JsonValueKind.Number when form == JsonForm.Loose && value.TryGetDouble(out var number):
                return output.Number(BitConverter.DoubleToInt64Bits(number + 0.0));
            default:
                return output.Value(value.Utf8());
        }
    }

    /// <summary>Writes the named members in the given order. One that is absent is null.</summary>
    public static JsonBuffer Compact(this JsonBuffer output, JsonElement json, ReadOnlySpan<string> names)
    {
        foreach (var name in names)
        {
            output.Name(name).Compact(json.Get(name), JsonForm.Sorted);
        }

        return output;
    }

    public static bool HaveSameValue(JsonElement one, JsonElement other) =>
        new JsonBuffer().Compact(one, JsonForm.Sorted).Span.SequenceEqual(new JsonBuffer().Compact(other, JsonForm.Sorted).Span);

    private static JsonBuffer CompactMembers(this JsonBuffer output, JsonElement json, JsonForm form)
    {
        var members = new (byte[] Name, int Place, JsonProperty Member)[json.GetPropertyCount()];
        var count = 0;
        foreach (var member in json.EnumerateObject())
        {
            var raw = JsonMarshal.GetRawUtf8PropertyName(member);
            var name = raw.Contains((byte)'\\') ? Encoding.UTF8.GetBytes(member.Key()) : raw.ToArray();
            members[count] = (name, count, member);
            count++;
        }

        if (form != JsonForm.InOrder)
        {
            members.AsSpan().Sort(static (one, other) =>
                one.Name.AsSpan().SequenceCompareTo(other.Name) is not 0 and var order ? order : one.Place - other.Place);
        }

        foreach (var (name, _, member) in members)
        {
            var isPlain = name.Length == JsonMarshal.GetRawUtf8PropertyName(member).Length;
            if (isPlain)
            {
                output.Name(name);
            }
            else
            {
                output.Name(member.Key());
            }

            output.Compact(member.Value, form);
        }

        return output;
    }
}
