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

    public readonly void Open(bool isObject) => _ = isObject ? output.StartObject() : output.StartArray();

    public readonly void Close(bool isObject) => _ = isObject ? output.EndObject() : output.EndArray();

    public readonly string? Name(scoped ReadOnlySpan<char> name, ref KeySet siblings)
    {
        // A number from an earlier redaction is no part of the key.
        var number = name is [.., ')'] ? name.SkipBack(name.Length - 1, char.IsAsciiDigit) - 2 : -1;
        number = number >= 0 && name.Length - number <= 9 && name[number..].StartsWith(" (") ? number : name.Length;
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

    public readonly void Literal(ReadOnlySpan<byte> json) => _ = json.Length <= LongestNumber
        ? output.Value(json)
        : output.String(redactor.Prepare(Encoding.ASCII.GetString(json), default));

    public bool HasRoom(int depth)
    {
        _memberStart = depth == 1 ? output.Length : _memberStart;
        var used = output.Length - _start;
        return depth == 1 ? used < Room : used < NestedRoom || output.Length - _memberStart < RoomPerLateMember;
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
}
