using System.Text.Json;
using Sealbook.Format;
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

    /// <summary>Reads a stored record. A member that this version cannot read is left out, not an error.</summary>
    public static AuditEvent FromStored(in RecordFields fields)
    {
        var stored = new AuditEvent { Source = fields.Text(Member.Source) };
        foreach (var info in MemberInfo.All)
        {
            if (info.Kind != MemberKind.Own && fields.Has(info.Member))
            {
                stored[info.Member] = MemberValue.ParseOrNull(info, fields[info.Member]);
            }
        }

        return stored;
    }

    private static AuditEvent ReadObject(ref Utf8JsonReader reader, ReadOnlySpan<byte> json)
    {
        if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
        {
            throw AuditException.Invalid("an event must be a JSON object");
        }

        var parsed = new AuditEvent();
        JsonBuffer? unknown = null;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader.ValueSpan;
            var info = reader.ValueIsEscaped ? MemberInfo.Find(reader.Text()) : MemberInfo.Find(name);
            info ??= MemberInfo.FindRespelt(reader.Text());
            reader.Read();
            var value = reader.TakeValue(json);
            if (info is null || info.Kind == MemberKind.Own)
            {
                (unknown ??= new JsonBuffer().StartObject()).Name(name).Raw(value);
            }
            else
            {
                parsed[info.Member] = parsed[info.Member] is null
                    ? MemberValue.Parse(info, value)
                    : throw AuditException.Invalid($"member \"{info.Name}\" appears twice");
            }
        }

        if (unknown is not null)
        {
            parsed[Member.Details] = Merge(parsed.Details, unknown.EndObject());
        }

        return parsed;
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
        _ = given[0] == '{' && !NamesOf(given).Overlaps(NamesOf(unknown.Span))
            ? merged.Raw(given[1..^1].Trim(" \t\r\n"u8))
            : merged.Name("details"u8).Raw(given);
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
