using System.Text;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Proofs;

/// <summary>A record's line as it travels outside the log: without <c>paramKeys</c>, which its leaf does not cover.</summary>
internal static class PortableLine
{
    private static ReadOnlySpan<byte> KeysMember => ",\"paramKeys\":"u8;

    public static string From(in RecordLine record, bool withSig)
    {
        var covered =
            record.Form == RecordForm.Summary
                ? record.Unsigned[..^(KeysMember.Length + record.ParamKeys.Length)]
                : record.Unsigned;
        return new JsonBuffer(record.Bytes.Length)
            .Raw(covered)
            .Raw(withSig ? record.Bytes[record.Unsigned.Length..] : "}"u8)
            .ToString();
    }

    /// <exception cref="FormatException">The text is not such a line.</exception>
    public static RecordLine Parse(string text)
    {
        var line = Encoding.UTF8.GetBytes(text);
        var isLine = RecordLine.TryParse(line, out var record);
        if (!isLine && record.Form == RecordForm.Summary)
        {
            byte[] restored = [.. record.Unsigned, .. KeysMember, .. "[]"u8, .. line.AsSpan(record.Unsigned.Length)];
            record = RecordLine.Parse(restored);
        }
        else if (!isLine || record.Form == RecordForm.Summary)
        {
            throw new FormatException("a record's line is malformed");
        }

        // Reports embed the line in their own JSON.
        JsonText.Parse(line);
        return record;
    }
}
