using System.Text;
using Sealbook.Json;

namespace Sealbook.Tests.Json;

public sealed class JsonObjectReaderTests
{
    private const string A = """{"a":"é😀}\"\\","b":[{},{"c":{}}]}""";
    private const string B = """{"z":1}""";

    [Theory]
    [InlineData($"{A}\n{B}\n")]
    [InlineData($"{A}\r\n\r\n  \r\n{B}")]
    [InlineData($"\uFEFF\uFEFF{A}\n\uFEFF{B}\n\u001A")]
    [InlineData($"{A}{B}")]
    [InlineData($"[{A},{B}]")]
    [InlineData($"[\n  {A},\n  {B}\n]\n")]
    public void Objects_are_found_in_any_layout_and_encoding(string text)
    {
        Encoding[] encodings =
        [
            new UTF8Encoding(false),
            Encoding.UTF8,
            Encoding.Unicode,
            Encoding.BigEndianUnicode,
            Encoding.UTF32,
        ];

        Assert.All(encodings, encoding =>
        {
            Assert.Equal([A, B], ReadAll([.. encoding.GetPreamble(), .. encoding.GetBytes(text)]));
            Assert.Equal([A, B], ReadAll(encoding.GetBytes(text)));
        });
    }

    [Theory]
    [InlineData($"{B}\n\nnonsense\n", 3, "not a JSON object")]
    [InlineData($"{B}\n{{\"a\":1\n{B}\n{B}", 2, "not closed")]
    [InlineData($"{B}\n{{\"a\":\"cut\n{B}", 2, "string is not closed")]
    [InlineData($"[{B},\n5]", 2, "not a JSON object")]
    [InlineData($"[{B}\n{B}]", 2, "comma")]
    [InlineData($"[{B},", 1, "ends before its array")]
    public void An_error_names_the_line_after_the_good_objects_were_read(string text, int line, string message)
    {
        using var objects = new JsonObjectReader(new Trickle(Encoding.UTF8.GetBytes(text)));

        Assert.True(objects.TryRead(out _));
        Assert.Contains(message, Assert.Throws<AuditException>(() => objects.TryRead(out _)).Message);
        Assert.Equal(line, objects.Line);
    }

    [Theory]
    [InlineData("{\"a\":\"", 'x')]
    [InlineData("{\"a\":", '[')]
    public void An_endless_object_is_refused_at_the_limit(string start, char filler)
    {
        using var objects = new JsonObjectReader(new Endless(Encoding.UTF8.GetBytes(start), (byte)filler));

        Assert.Equal(ErrorCodes.InputTooLarge, Assert.Throws<AuditException>(() => objects.TryRead(out _)).Code);
    }

    private static List<string> ReadAll(byte[] bytes)
    {
        using var objects = new JsonObjectReader(new Trickle(bytes));
        var found = new List<string>();
        while (objects.TryRead(out var json))
        {
            found.Add(Encoding.UTF8.GetString(json));
        }

        return found;
    }

    private sealed class Trickle(byte[] bytes) : ReadOnlyStream
    {
        private int _at;

        public override int Read(Span<byte> buffer)
        {
            var count = Math.Min(Math.Min(1, buffer.Length), bytes.Length - _at);
            bytes.AsSpan(_at, count).CopyTo(buffer);
            _at += count;
            return count;
        }
    }

    private sealed class Endless(byte[] start, byte filler) : ReadOnlyStream
    {
        private int _at;

        public override int Read(Span<byte> buffer)
        {
            buffer.Fill(_at < start.Length ? start[_at] : filler);
            return _at++ < start.Length ? 1 : buffer.Length;
        }
    }
}
