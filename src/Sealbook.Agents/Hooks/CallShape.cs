using System.Text.Json;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Agents.Hooks;

/// <summary>A digest of a tool and its input that is the same in each of a host's ways of writing them.</summary>
internal static class CallShape
{
    // Sorting and respelling take many times a value's size in memory.
    private const int MaxRespelledBytes = 1024 * 1024;
    private const int MaxSortedMembers = 1000;

    public static string Of(HookedTool tool)
    {
        var json = new JsonBuffer().String(tool.Name.ToLowerInvariant()).String(tool.Server);
        if (tool.Input.Utf8().Length <= MaxRespelledBytes)
        {
            WriteSorted(tool.Input, json);
        }
        else if (tool.Input.ValueKind == JsonValueKind.Object && !tool.Input.Members().Skip(MaxSortedMembers).Any())
        {
            WriteObject(tool.Input, json, WriteHash);
        }
        else
        {
            WriteHash(tool.Input, json);
        }

        return Sha256.Of(json.Span).ToString();
    }

    private static void WriteHash(JsonSlice value, JsonBuffer json) => json.String(Sha256.Of(value.Utf8()).ToString());

    private static void WriteSorted(JsonSlice value, JsonBuffer json)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                WriteObject(value, json, WriteSorted);
                break;
            case JsonValueKind.Array:
                json.StartArray();
                foreach (var item in value.Elements())
                {
                    WriteSorted(item, json);
                }

                json.EndArray();
                break;
            case JsonValueKind.String:
                json.String(value.Text());
                break;
            default:
                json.Value(value.Utf8());
                break;
        }
    }

    private static void WriteObject(JsonSlice value, JsonBuffer json, Action<JsonSlice, JsonBuffer> writeValue)
    {
        json.StartObject();
        foreach (var member in value.Members().OrderBy(member => member.Key(), StringComparer.Ordinal))
        {
            writeValue(member.Value, json.Name(member.Key()));
        }

        json.EndObject();
    }
}
