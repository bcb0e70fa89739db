using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Sealbook.Json;

/// <summary>
/// Builds compact JSON that escapes only what JSON requires. <c>Utf8JsonWriter</c> cannot: even its relaxed encoder
/// escapes emoji, which would hide them from <c>grep</c>. Commas are placed automatically.
/// </summary>
internal sealed class JsonBuffer(int capacity = 256)
{
    private static readonly SearchValues<char> MustEscape = SearchValues.Create(
        "\"\\\0\u0001\u0002\u0003\u0004\u0005\u0006\a\b\t\n\v\f\r\u000e\u000f"
        + "\u0010\u0011\u0012\u0013\u0014\u0015\u0016\u0017\u0018\u0019\u001a\u001b\u001c\u001d\u001e\u001f");

    private byte[] _bytes = new byte[capacity];

    public int Length { get; private set; }

    public int Capacity => _bytes.Length;

    public ReadOnlySpan<byte> Span => _bytes.AsSpan(0, Length);

    /// <summary>The same bytes, valid until the next change.</summary>
    public ReadOnlyMemory<byte> Memory => _bytes.AsMemory(0, Length);

    public byte[] ToArray() => Span.ToArray();

    public override string ToString() => Encoding.UTF8.GetString(Span);

    /// <summary>Drops everything after the first <paramref name="length"/> bytes.</summary>
    public JsonBuffer Rewind(int length = 0)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, Length);
        Length = length;
        return this;
    }

    public JsonBuffer StartObject() => Separate().Raw((byte)'{');

    public JsonBuffer EndObject() => Raw((byte)'}');

    public JsonBuffer StartArray() => Separate().Raw((byte)'[');

    public JsonBuffer EndArray() => Raw((byte)']');

    /// <summary>Writes a member name that needs no escaping.</summary>
    public JsonBuffer Name(ReadOnlySpan<byte> name)
    {
        var room = Separate().Reserve(name.Length + 3);
        name.CopyTo(room[1..]);
        room[0] = (byte)'"';
        room[name.Length + 1] = (byte)'"';
        room[name.Length + 2] = (byte)':';
        Length += name.Length + 3;
        return this;
    }

    public JsonBuffer Name(ReadOnlySpan<char> name) => String(name).Raw((byte)':');

    /// <summary>Writes a string. A lone surrogate becomes U+FFFD, so the output is always valid UTF-8.</summary>
    public JsonBuffer String(ReadOnlySpan<char> text)
    {
        Separate().Raw((byte)'"');
        for (var special = text.IndexOfAny(MustEscape); special >= 0; special = text.IndexOfAny(MustEscape))
        {
            Raw(text[..special]);
            Escape(text[special]);
            text = text[(special + 1)..];
        }

        return Raw(text).Raw((byte)'"');
    }

    public JsonBuffer Base64String(ReadOnlySpan<byte> bytes)
    {
        Separate().Raw((byte)'"');
        Base64.EncodeToUtf8(bytes, Reserve(Base64.GetMaxEncodedToUtf8Length(bytes.Length)), out _, out var written);
        Length += written;
        return Raw((byte)'"');
    }

    public JsonBuffer Number(long value) => Separate().Formatted(value);

    public JsonBuffer Number(decimal value) => Separate().Formatted(value);

    public JsonBuffer Bool(bool value) => Value(value ? "true"u8 : "false"u8);

    public JsonBuffer Null() => Value("null"u8);

    /// <summary>Writes bytes that are already JSON: one value, or members of the open object.</summary>
    public JsonBuffer Value(ReadOnlySpan<byte> json) => json.IsEmpty ? this : Separate().Raw(json);

    /// <summary>Writes a member, or nothing when its value is null.</summary>
    public JsonBuffer Add(string name, string? value) => value is null ? this : Name(name).String(value);

    public JsonBuffer Add(string name, long? value) => value is null ? this : Name(name).Number(value.Value);

    public JsonBuffer Add(string name, bool? value) => value is null ? this : Name(name).Bool(value.Value);

    public JsonBuffer AddDecimal(string name, decimal? value) => value is null ? this : Name(name).Number(value.Value);

    public JsonBuffer Add(string name, DateTimeOffset? value) =>
        value is null ? this : Name(name).String(Timestamp.Format(value.Value));

    public JsonBuffer Add(string name, IEnumerable<string>? values)
    {
        if (values is null)
        {
            return this;
        }

        Name(name).StartArray();
        foreach (var value in values)
        {
            String(value);
        }

        return EndArray();
    }

    public JsonBuffer NewLine() => Raw((byte)'\n');

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public JsonBuffer Raw(byte value)
    {
        Reserve(1)[0] = value;
        Length++;
        return this;
    }

    public JsonBuffer Raw(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(Reserve(bytes.Length));
        Length += bytes.Length;
        return this;
    }

    public JsonBuffer Raw(ReadOnlySpan<char> text)
    {
        var room = text.Length < 1024 ? text.Length * 3 : Encoding.UTF8.GetByteCount(text);
        var written = Encoding.UTF8.GetBytes(text, Reserve(room));
        Length += written;
        return this;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private JsonBuffer Separate() =>
        Length == 0 || _bytes[Length - 1] is (byte)'{' or (byte)'[' or (byte)':' or (byte)',' or (byte)'\n'
            ? this
            : Raw((byte)',');

    private JsonBuffer Formatted<T>(T value, string? format = null)
        where T : IUtf8SpanFormattable
    {
        value.TryFormat(Reserve(40), out var written, format, CultureInfo.InvariantCulture);
        Length += written;
        return this;
    }

    private void Escape(char special) => _ = special switch
    {
        '"' => Raw("\\\""u8),
        '\\' => Raw(@"\\"u8),
        '\b' => Raw(@"\b"u8),
        '\t' => Raw(@"\t"u8),
        '\n' => Raw(@"\n"u8),
        '\f' => Raw(@"\f"u8),
        '\r' => Raw(@"\r"u8),
        _ => Raw(@"\u"u8).Formatted((int)special, "x4"),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Reserve(int count) => (_bytes.Length - Length < count ? Grow(count) : _bytes).AsSpan(Length);

    private byte[] Grow(int count)
    {
        Array.Resize(ref _bytes, Math.Max(checked(Length + count), (int)Math.Min(_bytes.Length * 2L, Array.MaxLength)));
        return _bytes;
    }
}
