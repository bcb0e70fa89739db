using System.Buffers;
using System.Buffers.Text;
using System.Text;

namespace Sealbook.Sealing;

/// <summary>Standard padded base64 with one spelling for each value. The framework's decoders also accept white space.</summary>
internal static class StrictBase64
{
    public static bool TryDecode(ReadOnlySpan<byte> text, Span<byte> bytes, out int length) =>
        Base64.DecodeFromUtf8(text, bytes, out _, out length) == OperationStatus.Done
        && text.Length == Base64.GetMaxEncodedToUtf8Length(length);

    public static byte[]? Decode(string? text)
    {
        if (text is null)
        {
            return null;
        }

        var bytes = new byte[text.Length];
        return TryDecode(Encoding.UTF8.GetBytes(text), bytes, out var length) ? bytes[..length] : null;
    }
}
