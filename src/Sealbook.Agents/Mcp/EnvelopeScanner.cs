using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>
/// Finds what messages a rejected line holds, so that nobody waits for one for ever. It follows only quotes and brackets,
/// and so reads past what stops a parser: <c>NaN</c>, a raw control character, a progress bar before the message.
/// </summary>
internal static class EnvelopeScanner
{
    private const int MaxMessages = 1000;
    private const int TailBytes = 2048;

    private static ReadOnlySpan<byte> Space => " \t\r"u8;

    public static List<Envelope> Scan(ReadOnlySpan<byte> line)
    {
        line = WithoutByteOrderMark(line);
        var isBatch = IsBatch(line);
        var found = new List<Envelope>();
        for (var start = NextObject(line); start >= 0 && found.Count <= MaxMessages; start = NextObject(line))
        {
            var envelope = new Envelope { FollowsText = !isBatch && EndsInText(line[..start]) };
            found.Add(envelope);
            line = ReadObject(line[start..], envelope);
        }

        return found;
    }

    public static bool IsBatch(ReadOnlySpan<byte> line) =>
        WithoutByteOrderMark(line).TrimStart(Space) is [(byte)'[', .. var rest] && rest.TrimStart(Space) is [(byte)'{', ..];

    /// <summary>The id at the end of a line whose middle cannot be followed. The TypeScript SDK puts it there.</summary>
    public static RequestId? IdAtEnd(ReadOnlySpan<byte> line)
    {
        var tail = line[Math.Max(0, line.Length - TailBytes)..].TrimEnd(Space);
        var name = tail.LastIndexOf("\"id\""u8);
        if (name < 0 || tail[^1] != '}' || tail[name..^1].ContainsAny("{}[],"u8))
        {
            return null;
        }

        return IdAfterName(tail[(name + "\"id\""u8.Length)..]);
    }

    private static ReadOnlySpan<byte> WithoutByteOrderMark(ReadOnlySpan<byte> line) =>
        line.StartsWith("\uFEFF"u8) ? line[3..] : line;

    // A carriage return starts the line afresh, as it does on a terminal.
    private static bool EndsInText(ReadOnlySpan<byte> gap) => gap[(gap.LastIndexOf((byte)'\r') + 1)..].ContainsAnyExcept(Space);

    private static int NextObject(ReadOnlySpan<byte> text)
    {
        for (var at = 0; at < text.Length; at++)
        {
            if (text[at] == '{' && text[(at + 1)..].TrimStart(Space) is [(byte)'"', ..])
            {
                return at;
            }
        }

        return -1;
    }

    /// <summary>Returns what follows the object.</summary>
    private static ReadOnlySpan<byte> ReadObject(ReadOnlySpan<byte> text, Envelope envelope)
    {
        var depth = 1;
        var previous = '{';
        for (var at = 1; at < text.Length; at++)
        {
            var next = (char)text[at];
            switch (next)
            {
                case ' ' or '\t' or '\r':
                    continue;
                case '"':
                    var length = StringLength(text[at..]);
                    if (length < 0)
                    {
                        envelope.Id ??= IdAtEnd(text);
                        return [];
                    }

                    if (depth == 1 && previous is '{' or ',')
                    {
                        ReadMember(text[at..], length, envelope);
                    }

                    at += length - 1;
                    break;

                // No value can stand here, so this object was cut short and another starts.
                case '{' when previous is not (':' or '[' or ','):
                    return text[at..];
                case '}' or ']' when depth == 1:
                    return text[(at + 1)..];
                case '{' or '[':
                    depth++;
                    break;
                case '}' or ']':
                    depth--;
                    break;
            }

            previous = next;
        }

        return [];
    }

    /// <summary>With its quotes, or -1 when it is not closed.</summary>
    private static int StringLength(ReadOnlySpan<byte> text)
    {
        for (var at = 1; at < text.Length; at++)
        {
            if (text[at] == '"')
            {
                return at + 1;
            }

            if (text[at] == '\\')
            {
                at++;
            }
        }

        return -1;
    }

    private static void ReadMember(ReadOnlySpan<byte> text, int nameLength, Envelope envelope)
    {
        if (FirstToken(text[..nameLength]) is not [(byte)'"', .. var escaped, _])
        {
            return;
        }

        var name = JsonText.Decode(escaped);
        envelope.NoteMember(name);
        if (name == "id")
        {
            envelope.Id = IdAfterName(text[nameLength..]);
        }
    }

    private static RequestId? IdAfterName(ReadOnlySpan<byte> text) =>
        text.TrimStart(Space) is [(byte)':', .. var value] ? RequestId.Parse(FirstToken(value.TrimStart(Space))) : null;

    /// <summary>Empty when it is not well formed.</summary>
    private static ReadOnlySpan<byte> FirstToken(ReadOnlySpan<byte> text)
    {
        var reader = new Utf8JsonReader(text, isFinalBlock: false, state: default);
        try
        {
            return reader.Read() ? text[..(int)reader.BytesConsumed] : [];
        }
        catch (JsonException)
        {
            return [];
        }
    }
}
