using System.Text;

namespace Sealbook.Json;

/// <summary>The one place where a user's bytes become UTF-8, whatever their editor or shell saved them as.</summary>
internal static class TextInput
{
    public static ReadOnlySpan<byte> ByteOrderMark => [0xEF, 0xBB, 0xBF];

    /// <summary>
    /// Reads UTF-16 and UTF-32 as UTF-8, with or without a mark. A mark stays in the text, for the parser to skip.
    /// </summary>
    public static Stream AsUtf8(Stream input)
    {
        var start = new byte[4];
        var length = input.ReadAtLeast(start, 2, throwOnEndOfStream: false);
        if (start is [0xFF, 0xFE, ..] or [_, 0, ..])
        {
            length += input.ReadAtLeast(start.AsSpan(length), start.Length - length, throwOnEndOfStream: false);
        }

        var whole = new RewoundStream(start.AsMemory(0, length), input);
        return Detect(start.AsSpan(0, length)) is { } encoding
            ? Encoding.CreateTranscodingStream(whole, encoding, Encoding.UTF8)
            : whole;
    }

    /// <summary>Reads a small text whole, without marks and with LF line ends.</summary>
    /// <exception cref="AuditException">It is longer than <paramref name="maxBytes"/>, or in a legacy code page.</exception>
    public static string ReadAll(Stream input, int maxBytes) =>
        ReadVerbatim(input, maxBytes).Replace("\r\n", "\n", StringComparison.Ordinal);

    /// <summary>As <see cref="ReadAll"/>, but line ends stay as they are.</summary>
    public static string ReadVerbatim(Stream input, int maxBytes)
    {
        using var utf8 = AsUtf8(input);
        using var text = new MemoryStream();
        var chunk = new byte[8192];
        for (var count = utf8.Read(chunk); count > 0; count = utf8.Read(chunk))
        {
            text.Write(chunk, 0, count);
            if (text.Length > maxBytes)
            {
                throw new AuditException(ErrorCodes.InputTooLarge, $"it is longer than the limit of {maxBytes:N0} bytes");
            }
        }

        var bytes = text.GetBuffer().AsSpan(0, (int)text.Length);
        RequireUtf8(bytes);
        return Encoding.UTF8.GetString(bytes).TrimStart('\uFEFF');
    }

    public static void RequireUtf8(ReadOnlySpan<byte> bytes)
    {
        if (!System.Text.Unicode.Utf8.IsValid(bytes))
        {
            throw AuditException.Invalid("the text is not UTF-8 or UTF-16; if it is in a legacy code page, save it as UTF-8");
        }
    }

    /// <summary>For a signed text, which saving it again cannot mend.</summary>
    public static AuditException LegacyCodePage() => AuditException.Invalid(
        "the text is not UTF-8 or UTF-16, or was not always: it has been saved or piped in a legacy code page such as "
        + "Windows-1252; get it again as UTF-8");

    private static Encoding? Detect(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, 0, 0] or [not 0, 0, 0, 0] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF] or [0, 0, 0, not 0] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    private sealed class RewoundStream(ReadOnlyMemory<byte> start, Stream rest) : ReadOnlyStream
    {
        public override int Read(Span<byte> buffer)
        {
            if (start.IsEmpty)
            {
                return rest.Read(buffer);
            }

            var count = Math.Min(start.Length, buffer.Length);
            start.Span[..count].CopyTo(buffer);
            start = start[count..];
            return count;
        }
    }
}
