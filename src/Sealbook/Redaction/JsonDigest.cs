using System.Buffers.Binary;
using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;

namespace Sealbook.Redaction;

/// <summary>
/// Hashes a value as a stream of tagged, length-prefixed tokens. An object stands for the sorted keyed hashes of its
/// members (128 bits of each), so their order does not count and their text is not held in memory.
/// </summary>
internal sealed class JsonDigest(SecretFilter filter, KeyedHasher hasher) : IJsonSink, IDisposable
{
    private readonly List<IncrementalHash> _hashes = [hasher.Start()];
    private readonly Stack<List<UInt128>> _objects = [];

    private IncrementalHash Current => _hashes[_objects.Count];

    public string Finish() => Convert.ToHexStringLower(Current.GetHashAndReset());

    public void Open(bool isObject)
    {
        if (!isObject)
        {
            Tag('[', 0);
            return;
        }

        _objects.Push([]);
        if (_hashes.Count == _objects.Count)
        {
            _hashes.Add(hasher.Start());
        }
    }

    public void Close(bool isObject)
    {
        if (!isObject)
        {
            Tag(']', 0);
            return;
        }

        var members = _objects.Pop();
        members.Sort();
        Tag('{', members.Count);
        Span<byte> bytes = stackalloc byte[16];
        foreach (var member in members)
        {
            BinaryPrimitives.WriteUInt128BigEndian(bytes, member);
            Current.AppendData(bytes);
        }
    }

    public string? Name(scoped ReadOnlySpan<char> name, ref KeySet siblings)
    {
        var redacted = filter.RedactOrNull(name, keepsHex: false);
        Append(redacted ?? name);
        return redacted;
    }

    public void EndMember()
    {
        Span<byte> digest = stackalloc byte[HMACSHA256.HashSizeInBytes];
        Current.GetHashAndReset(digest);
        _objects.Peek().Add(BinaryPrimitives.ReadUInt128BigEndian(digest));
    }

    public void Text(scoped ReadOnlySpan<char> text, NameInfo context) =>
        Append(filter.RedactOrNull(text, context) ?? text);

    public void Literal(ReadOnlySpan<byte> json)
    {
        Tag('#', json.Length);
        Current.AppendData(json);
    }

    public bool HasRoom(int depth) => true;

    public void LeaveOut(bool inObject, int count, ReadOnlySpan<byte> items) => throw new UnreachableException();

    public void Dispose() => _hashes.ForEach(hash => hash.Dispose());

    private void Append(ReadOnlySpan<char> text)
    {
        Tag('"', Encoding.UTF8.GetByteCount(text));
        Current.AppendText(text);
    }

    // 0xFF never occurs in UTF-8, so no text has the same hash as a JSON value.
    private void Tag(char kind, int length)
    {
        Span<byte> tag = [0xFF, (byte)kind, 0, 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(tag[2..], length);
        Current.AppendData(tag);
    }
}
