using System.Text.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>What can still be read of a message that is not forwarded, so that nobody waits for it for ever.</summary>
internal sealed class Envelope
{
    private const int MaxMessages = 1000;
    private const int TailBytes = 2048;

    public RequestId? Id { get; set; }

    public bool HasMethod { get; private set; }

    public bool HasAnswer { get; private set; }

    public bool IsResponse => HasAnswer && !HasMethod;

    /// <summary>One for an object, and one for each object of a batch, as far as the line can be read.</summary>
    public static List<Envelope> AllIn(ReadOnlySpan<byte> line)
    {
        line = line.StartsWith("\uFEFF"u8) ? line[3..] : line;
        var (found, depth) = (new List<Envelope>(), IsBatch(line) ? 1 : 0);
        var reader = new Utf8JsonReader(line, isFinalBlock: false, new(new JsonReaderOptions { MaxDepth = int.MaxValue }));
        try
        {
            while (found.Count <= MaxMessages && reader.Read())
            {
                if (reader.TokenType == JsonTokenType.StartObject && reader.CurrentDepth == depth)
                {
                    found.Add(new Envelope());
                }
                else if (reader.TokenType == JsonTokenType.PropertyName && reader.CurrentDepth == depth + 1)
                {
                    found[^1].ReadMember(ref reader, line);
                }
            }
        }
        catch (JsonException)
        {
            // What came before the fault is all there is.
        }

        return found;
    }

    /// <summary>The id at the end of an overlong line, where the TypeScript SDK puts it.</summary>
    public static RequestId? IdAtEnd(ReadOnlySpan<byte> lastPiece)
    {
        var tail = lastPiece[Math.Max(0, lastPiece.Length - TailBytes)..].TrimEnd((byte)'\r');
        return tail.LastIndexOf("\"id\":"u8) is >= 0 and var at && tail[^1] == '}' && !tail[at..^1].ContainsAny("{}[],"u8)
            ? AllIn([(byte)'{', .. tail[at..]])[0].Id
            : null;
    }

    public static bool IsBatch(ReadOnlySpan<byte> line) => line.TrimStart(" \t"u8) is [(byte)'[', ..];

    private void ReadMember(ref Utf8JsonReader reader, ReadOnlySpan<byte> line)
    {
        var name = Json.JsonText.Decode(reader.ValueSpan);
        HasMethod |= name == "method";
        HasAnswer |= name is "result" or "error";
        if (name == "id" && reader.Read())
        {
            Id = RequestId.Parse(line[(int)reader.TokenStartIndex..(int)reader.BytesConsumed]);
        }
    }
}
