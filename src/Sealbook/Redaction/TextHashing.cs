using System.Security.Cryptography;
using System.Text.Unicode;

namespace Sealbook.Redaction;

internal static class TextHashing
{
    /// <summary>Appends text as UTF-8 without copying all of it. A lone surrogate counts as U+FFFD.</summary>
    public static void AppendText(this IncrementalHash hash, ReadOnlySpan<char> text)
    {
        Span<byte> bytes = stackalloc byte[1024];
        while (!text.IsEmpty)
        {
            Utf8.FromUtf16(text, bytes, out var read, out var written);
            hash.AppendData(bytes[..written]);
            text = text[read..];
        }
    }
}
