using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks;

/// <summary>The JSON object that a host writes to a hook's stdin. Its values are read where they lie.</summary>
internal sealed class HookPayload
{
    private const int MaxMembers = 1000;

    private readonly Dictionary<string, JsonSlice> _members = [];
    private JsonSlice? _input;

    private HookPayload(JsonSlice json)
    {
        foreach (var member in json.Members())
        {
            if (member.Value.ValueKind != JsonValueKind.Null)
            {
                _members[member.Key()] = member.Value;
            }

            if (_members.Count > MaxMembers)
            {
                throw new AuditException(ErrorCodes.InputTooLarge, $"the hook's input has over {MaxMembers:N0} members");
            }
        }

        EventName = Text(PayloadField.Event);
        Tool = Text(PayloadField.Tool);
    }

    public string? EventName { get; }

    public string? Tool { get; }

    /// <summary>The tool's input, which may be absent.</summary>
    public JsonSlice Input => _input ??= Unwrapped(Find(PayloadField.Input) ?? default);

    public string? Session => KnownHosts.Ask(host => host.SessionIn(this)) ?? Text(PayloadField.Session);

    /// <summary>Reads to the end of the input. After a failure, <paramref name="received"/> holds what had come.</summary>
    /// <exception cref="AuditException">It is not one JSON object, or is past the limits.</exception>
    public static HookPayload Read(Stream input, JsonBuffer received)
    {
        ReadAll(TextInput.AsUtf8(input), received);
        var json = received.Memory;
        while (json.Span.StartsWith(TextInput.ByteOrderMark))
        {
            json = json[TextInput.ByteOrderMark.Length..];
        }

        // A stray byte in a tool's output must not cost the record.
        if (!Utf8.IsValid(json.Span))
        {
            json = Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(json.Span));
        }

        var value = Parse(json);
        return value.ValueKind == JsonValueKind.Object
            ? new HookPayload(value)
            : throw AuditException.Invalid("the hook's input is not a JSON object");
    }

    /// <summary>The event that a broken payload names before the place where it breaks.</summary>
    public static string? EventNameIn(ReadOnlySpan<byte> broken)
    {
        var names = NamesOf(PayloadField.Event);
        try
        {
            var reader = new Utf8JsonReader(broken[Math.Max(0, broken.IndexOf((byte)'{'))..], JsonText.ReaderOptions);
            while (reader.Read())
            {
                if (reader is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 } && names.Contains(reader.Text()))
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
    public static JsonSlice Unwrapped(JsonSlice value)
    {
        // An escape may stand for white space or a brace.
        var mayHoldObject = value.ValueKind == JsonValueKind.String
            && value.Utf8()[1..].TrimStart((byte)' ') is [(byte)'{' or (byte)'\\', ..];
        if (!mayHoldObject)
        {
            return value;
        }

        try
        {
            var inner = JsonSlice.Parse(Unescaped(value), 2 * JsonText.MaxInputDepth);
            return inner.ValueKind == JsonValueKind.Object ? inner : value;
        }
        catch (JsonException)
        {
            return value;
        }
    }

    public bool Has(string name) => _members.ContainsKey(name);

    /// <summary>A member, which may be absent.</summary>
    public JsonSlice Get(string name) => _members.GetValueOrDefault(name);

    /// <summary>The member under the first of its names that is there.</summary>
    public JsonSlice? Find(PayloadField field) => NamesOf(field).Find(Has) is { } name ? Get(name) : null;

    /// <summary>A member's text or number. Hosts send "" for what they do not know.</summary>
    public string? Text(string name) =>
        Get(name) is { ValueKind: JsonValueKind.String or JsonValueKind.Number } value && value.Scalar() is [_, ..] text
            ? text
            : null;

    /// <summary>The same under the first of its names that has any.</summary>
    public string? Text(PayloadField field) => NamesOf(field).Select(Text).FirstOrDefault(text => text is not null);

    private static List<string> NamesOf(PayloadField field) => [.. KnownHosts.All.SelectMany(host => host.NamesOf(field))];

    private static void ReadAll(Stream input, JsonBuffer received)
    {
        var chunk = new byte[16 * 1024];
        for (var count = input.Read(chunk); count > 0; count = input.Read(chunk))
        {
            if (received.Length + count > JsonObjectReader.MaxObjectBytes)
            {
                throw JsonObjectReader.TooLarge();
            }

            received.Raw(chunk.AsSpan(0, count));
        }
    }

    private static ReadOnlyMemory<byte> Unescaped(JsonSlice text)
    {
        var reader = new Utf8JsonReader(text.Utf8());
        reader.Read();
        try
        {
            var bytes = new byte[reader.ValueSpan.Length];
            return bytes.AsMemory(0, reader.CopyString(bytes));
        }
        catch (InvalidOperationException)
        {
            // It has a lone surrogate, which only the way through UTF-16 can replace.
            return Encoding.UTF8.GetBytes(text.Text());
        }
    }

    private static JsonSlice Parse(ReadOnlyMemory<byte> json)
    {
        if (json.Span.Trim(" \t\r\n"u8).IsEmpty)
        {
            throw AuditException.Invalid("the hook's input: it is empty");
        }

        try
        {
            InputJson.Require(json.Span);
            return JsonSlice.Parse(json);
        }
        catch (AuditException error)
        {
            throw error.At("the hook's input");
        }
    }
}
