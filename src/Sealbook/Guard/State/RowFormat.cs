using System.Text;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>What a <see cref="Table{T}"/> must know of its rows.</summary>
/// <param name="IdOf">ASCII, with no tab or line feed.</param>
/// <param name="TimeOf">What orders the rows, and when one is due.</param>
/// <param name="SizeOf">At least the length of the row's JSON. It is asked at every change, so it serialises nothing.</param>
/// <param name="Read">Reads what <paramref name="Write"/> wrote.</param>
/// <param name="Write">Writes a row's members.</param>
internal sealed record RowFormat<T>(
    Func<T, string> IdOf,
    Func<T, DateTimeOffset> TimeOf,
    Func<T, int> SizeOf,
    Func<JsonElement, T> Read,
    Func<T, JsonBuffer, JsonBuffer> Write);

/// <summary>The most that a table may hold.</summary>
/// <param name="Name">What the record calls it when it is reached.</param>
/// <param name="Rows">The most rows.</param>
/// <param name="Bytes">The most bytes of JSON.</param>
internal sealed record Cap(string Name, int Rows, int Bytes)
{
    public const int MiB = 1024 * 1024;
}

internal static class RowSize
{
    /// <summary>At least the bytes that a text takes as the value of a member.</summary>
    public static int Of(string? text)
    {
        const int NameAndQuotes = 16;
        const int LongestEscape = 6;
        if (text is null)
        {
            return 0;
        }

        var needsEscapes = text.AsSpan().ContainsAnyInRange('\0', '\u001f') || text.AsSpan().ContainsAny('"', '\\');
        return NameAndQuotes + (needsEscapes ? text.Length * LongestEscape : Encoding.UTF8.GetByteCount(text));
    }

    public static int Of(IReadOnlyList<string> texts)
    {
        var size = 0;
        for (var i = 0; i < texts.Count; i++)
        {
            size += Of(texts[i]);
        }

        return size;
    }
}
