using System.Globalization;
using System.Text;

namespace Sealbook.Json;

/// <summary>Keeps logged text from acting on a terminal.</summary>
internal static class TerminalText
{
    /// <summary>Control characters, and those that reorder or break a line.</summary>
    public static bool IsUnsafe(char c) =>
        char.IsControl(c)
        || c is '\u061C' or '\u200E' or '\u200F' or (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');

    /// <summary>Spells each unsafe character as a JSON escape, so that compact JSON keeps its meaning.</summary>
    public static string Escape(string text)
    {
        if (!text.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            return text;
        }

        var escaped = new StringBuilder(text.Length);
        foreach (var c in text)
        {
            if (IsUnsafe(c))
            {
                escaped.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:x4}");
            }
            else
            {
                escaped.Append(c);
            }
        }

        return escaped.ToString();
    }

    /// <summary>The same for UTF-8. Text that is plain ASCII comes back without a copy.</summary>
    public static ReadOnlySpan<byte> Escape(ReadOnlySpan<byte> utf8) =>
        utf8.ContainsAnyExceptInRange((byte)' ', (byte)'~')
            ? Encoding.UTF8.GetBytes(Escape(Encoding.UTF8.GetString(utf8)))
            : utf8;
}
