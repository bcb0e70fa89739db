using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks;

/// <summary>The JSON object that a host writes to a hook's stdin.</summary>
internal sealed class HookPayload
{
    private readonly Dictionary<string, JsonElement> _members = [];

    private HookPayload(JsonElement json)
    {
        foreach (var member in json.Members().Where(member => member.Value.ValueKind != JsonValueKind.Null))
        {
            _members[member.Key()] = member.Value;
        }
    }

    public string? EventName => Text("hook_event_name", "hookEventName");

    public string? Tool => Text("tool_name", "toolName");

    /// <summary>Reads to the end of the input. After a failure, <paramref name="received"/> holds what had come.</summary>
    /// <exception cref="AuditException">It is not one JSON object, or is past the limits.</exception>
    public static HookPayload Read(Stream input, JsonBuffer received)
    {
        var (utf8, chunk) = (TextInput.AsUtf8(input), new byte[16 * 1024]);
        for (var count = utf8.Read(chunk); count > 0; count = utf8.Read(chunk))
        {
            if (received.Raw(chunk.AsSpan(0, count)).Length > JsonObjectReader.MaxObjectBytes)
            {
                throw JsonObjectReader.TooLarge();
            }
        }

        var json = received.Span;
        while (json.StartsWith(TextInput.ByteOrderMark))
        {
            json = json[TextInput.ByteOrderMark.Length..];
        }

        // A stray byte in a tool's output must not cost the record.
        var value = Parse(Utf8.IsValid(json) ? json : Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(json)));
        return value.ValueKind == JsonValueKind.Object
            ? new HookPayload(value)
            : throw AuditException.Invalid("the hook's input is not a JSON object");
    }

    /// <summary>The event that a broken payload names before the place where it breaks.</summary>
    public static string? EventNameIn(ReadOnlySpan<byte> broken)
    {
        try
        {
            var reader = new Utf8JsonReader(broken[Math.Max(0, broken.IndexOf((byte)'{'))..], JsonText.ReaderOptions);
            while (reader.Read())
            {
                if (reader is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 }
                    && reader.Text() is "hook_event_name" or "hookEventName")
                {
                    return reader.Read() ? reader.Text() : null;
                }
            }
        }
        catch (JsonException)
        {
            // It breaks before it names one.
        }

        return null;
    }

    /// <summary>The object inside a string, as some hosts send it. Any other value is returned as it is.</summary>
    public static JsonElement Unwrapped(JsonElement value)
    {
        try
        {
            return value.ValueKind == JsonValueKind.String && value.Text() is var text && text.AsSpan().TrimStart() is ['{', ..]
                ? JsonText.Parse(new JsonBuffer().Raw(text).Span)
                : value;
        }
        catch (JsonException)
        {
            return value;
        }
    }

    public bool Has(string name) => _members.ContainsKey(name);

    /// <summary>The first of these members that is there.</summary>
    public JsonElement? Find(params ReadOnlySpan<string> names)
    {
        foreach (var name in names)
        {
            if (_members.TryGetValue(name, out var value))
            {
                return value;
            }
        }

        return null;
    }

    /// <summary>The first of these members that holds text or a number. Hosts send "" for what they do not know.</summary>
    public string? Text(params ReadOnlySpan<string> names)
    {
        foreach (var name in names)
        {
            if (Find(name) is { ValueKind: JsonValueKind.String or JsonValueKind.Number } value
                && value.Scalar() is [_, ..] text)
            {
                return text;
            }
        }

        return null;
    }

    private static JsonElement Parse(ReadOnlySpan<byte> json)
    {
        try
        {
            return json.Trim(" \t\r\n"u8).IsEmpty
                ? throw AuditException.Invalid("it is empty")
                : Payload.Parse(json).ToElement();
        }
        catch (AuditException error)
        {
            throw error.At("the hook's input");
        }
    }
}
