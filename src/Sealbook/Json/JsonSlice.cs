using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Sealbook.Json;

/// <summary>
/// A JSON value that is read where it lies. A <see cref="JsonElement"/> keeps twelve bytes for each token, which is
/// many times the size of an array of digits. The default is a value that is absent, and can be asked anything.
/// </summary>
internal readonly struct JsonSlice
{
    // Only the ends of long values near the top are noted, so that there are few notes and no look-up is slow.
    private const int LongValue = 1024;
    private const int NotedDepth = 8;

    private static readonly SearchValues<byte> Separators = SearchValues.Create(" \t\r\n,:"u8);

    private readonly ReadOnlyMemory<byte> _document;
    private readonly Dictionary<int, int>? _longValueEnds;
    private readonly int _start;
    private readonly int _end;

    private JsonSlice(ReadOnlyMemory<byte> document, Dictionary<int, int>? longValueEnds, int start, int end)
    {
        _document = document;
        _longValueEnds = longValueEnds;
        _start = start;
        _end = end;
    }

    public ReadOnlyMemory<byte> Memory => _document[_start.._end];

    public JsonValueKind ValueKind => Utf8() switch
    {
        [] => JsonValueKind.Undefined,
        [(byte)'{', ..] => JsonValueKind.Object,
        [(byte)'[', ..] => JsonValueKind.Array,
        [(byte)'"', ..] => JsonValueKind.String,
        [(byte)'t', ..] => JsonValueKind.True,
        [(byte)'f', ..] => JsonValueKind.False,
        [(byte)'n', ..] => JsonValueKind.Null,
        _ => JsonValueKind.Number,
    };

    /// <summary>Copies the element's bytes.</summary>
    public static implicit operator JsonSlice(JsonElement value) =>
        value.ValueKind == JsonValueKind.Undefined ? default : Parse(value.Utf8().ToArray(), 2 * JsonText.MaxInputDepth);

    /// <summary>Checks that the bytes are one JSON value. They are not copied, and must not change.</summary>
    /// <exception cref="JsonException">They are malformed, or nested too deeply.</exception>
    public static JsonSlice Parse(ReadOnlyMemory<byte> json, int maxDepth = JsonText.MaxInputDepth)
    {
        var reader = new Utf8JsonReader(json.Span, new JsonReaderOptions { MaxDepth = maxDepth });
        Dictionary<int, int>? longValueEnds = null;
        Span<int> starts = stackalloc int[NotedDepth];
        var end = 0;
        while (reader.Read())
        {
            var depth = reader.CurrentDepth;
            if (depth >= NotedDepth || reader.TokenType == JsonTokenType.PropertyName)
            {
                continue;
            }

            if (reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray))
            {
                starts[depth] = (int)reader.TokenStartIndex;
            }

            end = (int)reader.BytesConsumed;
            if (end - starts[depth] >= LongValue)
            {
                (longValueEnds ??= [])[starts[depth]] = end;
            }
        }

        return new JsonSlice(json, longValueEnds, starts[0], end);
    }

    public ReadOnlySpan<byte> Utf8() => Memory.Span;

    public bool Exists() => _end > _start;

    public bool IsTrue() => ValueKind == JsonValueKind.True;

    /// <summary>A string's text, or null for any other value.</summary>
    public string? AsText() => ValueKind == JsonValueKind.String ? JsonText.Decode(Utf8()[1..^1]) : null;

    public string Text() => AsText() ?? throw new FormatException("a value is not a string");

    /// <summary>A string's text, or any other value's JSON.</summary>
    public string Scalar() => AsText() ?? Encoding.UTF8.GetString(Utf8());

    /// <summary>The first member of that name that is not null. It is absent if this is not an object.</summary>
    public JsonSlice Get(string name)
    {
        foreach (var member in Members())
        {
            if (member.HasName(name) && member.Value.ValueKind != JsonValueKind.Null)
            {
                return member.Value;
            }
        }

        return default;
    }

    /// <summary>As <see cref="Get"/>, with null for a member that is absent.</summary>
    public JsonSlice? Find(string name)
    {
        var value = Get(name);
        return value.Exists() ? value : null;
    }

    public string? TextAt(string name) => Get(name).AsText();

    public long? IntegerAt(string name) =>
        long.TryParse(Get(name).Utf8(), CultureInfo.InvariantCulture, out var number) ? number : null;

    /// <summary>The members of an object; none for any other value.</summary>
    public IEnumerable<Member> Members()
    {
        if (ValueKind != JsonValueKind.Object)
        {
            yield break;
        }

        var name = ChildAfter(_start + 1);
        while (name.Exists())
        {
            var value = ChildAfter(name._end);
            yield return new Member(name, value);
            name = ChildAfter(value._end);
        }
    }

    /// <summary>The elements of an array; none for any other value.</summary>
    public IEnumerable<JsonSlice> Elements()
    {
        if (ValueKind != JsonValueKind.Array)
        {
            yield break;
        }

        for (var element = ChildAfter(_start + 1); element.Exists(); element = ChildAfter(element._end))
        {
            yield return element;
        }
    }

    /// <summary>The next name or value in this object or array, which is absent at its end.</summary>
    private JsonSlice ChildAfter(int position)
    {
        var document = _document.Span;
        var start = position + document[position..].IndexOfAnyExcept(Separators);
        if (start == _end - 1)
        {
            return default;
        }

        if (_longValueEnds is null || !_longValueEnds.TryGetValue(start, out var end))
        {
            var reader = new Utf8JsonReader(document[start..], new JsonReaderOptions { MaxDepth = int.MaxValue });
            reader.Read();
            reader.Skip();
            end = start + (int)reader.BytesConsumed;
        }

        return new JsonSlice(_document, _longValueEnds, start, end);
    }

    internal readonly struct Member(JsonSlice name, JsonSlice value)
    {
        public JsonSlice Value => value;

        public string Key() => name.Text();

        public bool HasName(string text)
        {
            var escaped = name.Utf8()[1..^1];
            var isLiteral = Ascii.IsValid(escaped) && !escaped.Contains((byte)'\\');
            return isLiteral ? Ascii.Equals(escaped, text) : Key() == text;
        }
    }
}
