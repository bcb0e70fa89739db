using System.Globalization;
using System.Text;
using Sealbook.Json;

namespace Sealbook.Redaction;

/// <summary>Writes the form that a record stores.</summary>
internal struct StoredJson(Redactor redactor, JsonBuffer output, int inputSize) : IJsonSink
{
    private const int Room = 256 * 1024;

    // Nested values stop early, which leaves space for the top-level members after a huge one.
    private const int NestedRoom = 208 * 1024;
    private const int RoomPerLateMember = 4608;
    private const int LongestNumber = 400;

    private readonly int _start = output.Length;
    private int _memberStart;

    public readonly void Open(bool isObject) => output.Open(isObject);

    public readonly void Close(bool isObject) => output.Close(isObject);

    public readonly string? Name(scoped ReadOnlySpan<char> name, ref KeySet siblings)
    {
        var number = NumberStart(name);
        var key = redactor.Prepare(name[..number], default);
        var start = output.Length;
        var stored = key.SequenceEqual(name[..number]) ? null : string.Concat(key, name[number..]);
        output.Name(stored ?? name);
        while (!siblings.Add(output.Span[start..].TrimStart((byte)',')))
        {
            stored = string.Create(CultureInfo.InvariantCulture, $"{key} ({siblings.NextNumber()})");
            output.Rewind(start).Name(stored);
        }

        return stored;
    }

    public readonly void EndMember()
    {
    }

    public readonly void Text(scoped ReadOnlySpan<char> text, NameInfo context) => output.String(redactor.Prepare(text, context));

    public readonly void Literal(ReadOnlySpan<byte> json)
    {
        if (json.Length <= LongestNumber)
        {
            output.Value(json);
            return;
        }

        output.String(redactor.Prepare(Encoding.ASCII.GetString(json), default));
    }

    public bool HasRoom(int depth)
    {
        var used = output.Length - _start;
        if (depth == 1)
        {
            _memberStart = output.Length;
            return used < Room;
        }

        return used < NestedRoom || output.Length - _memberStart < RoomPerLateMember;
    }

    public readonly void LeaveOut(bool inObject, int count, ReadOnlySpan<byte> items)
    {
        if (ShortenedMarker.Matches(items, inObject))
        {
            output.Value(items);
        }
        else
        {
            ShortenedMarker.Write(output, inObject, count, inputSize);
        }
    }

    /// <summary>Where the number from an earlier redaction starts, which is no part of the key, or else the key's end.</summary>
    private static int NumberStart(ReadOnlySpan<char> name)
    {
        if (name is not [.., ')'])
        {
            return name.Length;
        }

        var start = name.SkipBack(name.Length - 1, char.IsAsciiDigit) - 2;
        return start >= 0 && name.Length - start <= 9 && name[start..].StartsWith(" (") ? start : name.Length;
    }
}
