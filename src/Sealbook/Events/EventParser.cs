using System.Runtime.InteropServices;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Events;

/// <summary>Turns JSON into an <see cref="AuditEvent"/>.</summary>
internal static class EventParser
{
    /// <summary>Reads a caller's flat object.</summary>
    public static AuditEvent Parse(ReadOnlySpan<byte> json)
    {
        var reader = InputJson.Open(json);
        try
        {
            var parsed = ReadObject(ref reader, json);
            reader.Read();
            return parsed;
        }
        catch (JsonException error)
        {
            throw InputJson.Explain(error, reader);
        }
    }

    private static AuditEvent ReadObject(ref Utf8JsonReader reader, ReadOnlySpan<byte> json)
    {
        if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
        {
            throw AuditException.Invalid("an event must be a JSON object");
        }

        var parsed = new AuditEvent();
        JsonBuffer? unknown = null;
        List<(Alias Alias, byte[] Name, byte[] Value)>? aliased = null;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader.ValueSpan;
            var info = MemberInfo.Find(name);
            var letters = info is null ? MemberSpelling.Letters(reader.Text()) : null;
            info ??= MemberSpelling.FindRespelt(letters!);
            reader.Read();
            var value = reader.TakeValue(json);
            if (info is null && MemberSpelling.FindAlias(letters!) is { } alias)
            {
                (aliased ??= []).Add((alias, name.ToArray(), value.ToArray()));
            }
            else if (info is null || !TrySet(parsed, info, value))
            {
                (unknown ??= new JsonBuffer().StartObject()).Name(name).Raw(value);
            }
        }

        // Another name is read last, since it is held against the member's own wherever that stands.
        foreach (var (alias, name, value) in CollectionsMarshal.AsSpan(aliased))
        {
            if (!TrySet(parsed, alias, JsonText.Decode(name), value))
            {
                (unknown ??= new JsonBuffer().StartObject()).Name(name).Raw(value);
            }
        }

        if (unknown is not null)
        {
            parsed[Member.Details] = Merge(parsed.Details, unknown.EndObject());
        }

        return parsed;
    }

    /// <summary>False for a value that belongs in <c>details</c>.</summary>
    private static bool TrySet(AuditEvent parsed, MemberInfo info, ReadOnlySpan<byte> json)
    {
        var isNestedOutcome = info.Member == Member.Result && json[0] == '{';
        if (info.Kind == MemberKind.Own || isNestedOutcome)
        {
            return false;
        }

        if (parsed[info.Member] is not null)
        {
            throw AuditException.Invalid($"member \"{info.Name}\" appears twice");
        }

        parsed[info.Member] = info.Is(MemberTraits.Lenient) ? MemberValue.ParseOrNull(info, json) : MemberValue.Parse(info, json);
        return parsed[info.Member] is not null || json.SequenceEqual("null"u8);
    }

    private static bool TrySet(AuditEvent parsed, Alias alias, string name, ReadOnlySpan<byte> json)
    {
        if (json.SequenceEqual("null"u8))
        {
            return true;
        }

        var info = alias.Info;
        var value = MemberValue.ParseOrNull(info, json);
        parsed[info.Member] ??= value;
        var isTaken = value is not null && value.Equals(parsed[info.Member]);
        if (isTaken || !alias.IsCertain)
        {
            return isTaken;
        }

        var problem = value is null ? $"must be {MemberValue.Expected(info)}" : "must not differ from it";
        throw AuditException.Invalid($"member \"{name}\" stands for \"{info.Name}\", and {problem}");
    }

    // Details that are not an object, or that share a name with an unknown member, stay whole under "details".
    private static Payload Merge(Payload? details, JsonBuffer unknown)
    {
        if (details is null)
        {
            return new Payload(unknown.ToArray());
        }

        var given = details.Utf8Json;
        var merged = new JsonBuffer(given.Length + unknown.Length + 16).StartObject();
        if (given[0] == '{' && !NamesOf(given).Overlaps(NamesOf(unknown.Span)))
        {
            merged.Raw(given[1..^1].Trim(" \t\r\n"u8));
        }
        else
        {
            merged.Name("details"u8).Raw(given);
        }

        return new Payload(merged.Value(unknown.Span[1..^1]).EndObject().ToArray());
    }

    private static HashSet<string> NamesOf(ReadOnlySpan<byte> json)
    {
        var names = new HashSet<string>();
        var reader = new Utf8JsonReader(json, JsonText.ReaderOptions);
        for (reader.Read(); reader.Read() && reader.TokenType == JsonTokenType.PropertyName; reader.Skip())
        {
            names.Add(reader.Text());
        }

        return names;
    }
}
