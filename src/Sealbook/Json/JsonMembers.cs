namespace Sealbook.Json;

/// <summary>
/// Walks the members of a compact JSON object as raw bytes, several times faster than <c>Utf8JsonReader</c>.
/// It is for JSON that Sealbook wrote: it does not validate, and stops at anything it does not expect.
/// </summary>
internal ref struct JsonMembers(ReadOnlySpan<byte> json)
{
    private readonly ReadOnlySpan<byte> _json = json;
    private int _end;

    /// <summary>Without its quotes, still escaped.</summary>
    public ReadOnlySpan<byte> Name { get; private set; }

    public int ValueStart { get; private set; }

    public readonly ReadOnlySpan<byte> Value => _json[ValueStart.._end];

    /// <summary>The value of the first member with that name, or nothing.</summary>
    public static ReadOnlySpan<byte> Find(ReadOnlySpan<byte> json, scoped ReadOnlySpan<byte> name)
    {
        for (var members = new JsonMembers(json); members.MoveNext();)
        {
            if (members.Name.SequenceEqual(name))
            {
                return members.Value;
            }
        }

        return default;
    }

    public bool MoveNext()
    {
        if (_end + 1 >= _json.Length || _json[_end] != (_end == 0 ? '{' : ',') || _json[_end + 1] != '"')
        {
            return false;
        }

        var colon = SkipString(_end + 1);
        if (colon + 1 >= _json.Length || _json[colon] != ':')
        {
            return false;
        }

        Name = _json[(_end + 2)..(colon - 1)];
        ValueStart = colon + 1;
        _end = SkipValue(ValueStart);
        return true;
    }

    private readonly int SkipValue(int at)
    {
        for (var depth = 0; at < _json.Length;)
        {
            var next = _json[at];
            if (depth == 0 && next is (byte)',' or (byte)'}' or (byte)']')
            {
                break;
            }

            if (next is (byte)'{' or (byte)'[')
            {
                depth++;
            }
            else if (next is (byte)'}' or (byte)']')
            {
                depth--;
            }

            at = next == '"' ? SkipString(at) : at + 1;
        }

        return at;
    }

    private readonly int SkipString(int quote)
    {
        for (var at = quote + 1; at < _json.Length; at += 2)
        {
            var special = _json[at..].IndexOfAny((byte)'"', (byte)'\\');
            if (special < 0)
            {
                break;
            }

            at += special;
            if (_json[at] == '"')
            {
                return at + 1;
            }
        }

        return _json.Length;
    }
}
