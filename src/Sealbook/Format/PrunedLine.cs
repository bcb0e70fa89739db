using Sealbook.Json;

namespace Sealbook.Format;

/// <summary>Writes a record in a smaller form with the same leaf.</summary>
internal static class PrunedLine
{
    /// <summary>
    /// Writes the line, with its line feed, in <paramref name="form"/> or the smaller form that it already has.
    /// </summary>
    public static JsonBuffer Write(in RecordLine record, RecordForm form, bool withSig, JsonBuffer line)
    {
        if (form <= record.Form)
        {
            line.Raw(record.Unsigned);
        }
        else if (form == RecordForm.Stub)
        {
            var hash = record.RecordHash();
            line.Raw(record.Prefix).Name("hash"u8).Base64String(hash);
        }
        else
        {
            var bodyHash = record.BodyHash();
            WriteParamKeys(record.Body, line.Raw(record.Head).Name("bodyHash"u8).Base64String(bodyHash).Name("paramKeys"u8));
        }

        if (withSig && !record.Sig.IsEmpty)
        {
            line.Name("sig"u8).Raw((byte)'"').Raw(record.Sig).Raw((byte)'"');
        }

        return line.EndObject().NewLine();
    }

    private static void WriteParamKeys(ReadOnlySpan<byte> body, JsonBuffer line)
    {
        // A record that captured only a hash has its keys already.
        if (JsonMembers.Find(body, "paramKeys"u8) is { IsEmpty: false } keys)
        {
            line.Raw(keys);
            return;
        }

        line.StartArray();
        for (var members = new JsonMembers(JsonMembers.Find(body, "params"u8)); members.MoveNext();)
        {
            line.Value("\""u8).Raw(members.Name).Raw((byte)'"');
        }

        line.EndArray();
    }
}
