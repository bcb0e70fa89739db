using System.Runtime.CompilerServices;

namespace Sealbook.Sealing;

/// <summary>A SHA-256 value.</summary>
[InlineArray(Size)]
internal struct Hash : IEquatable<Hash>
{
    public const int Size = 32;
    public const int Base64Length = 44;

    private byte _first;

    public static bool operator ==(Hash left, Hash right) => left.Equals(right);

    public static bool operator !=(Hash left, Hash right) => !left.Equals(right);

    public static Hash From(ReadOnlySpan<byte> bytes)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(bytes.Length, Size);
        Hash hash = default;
        bytes.CopyTo(hash);
        return hash;
    }

    public static bool TryParse(ReadOnlySpan<byte> base64, out Hash hash)
    {
        hash = default;
        return StrictBase64.TryDecode(base64, hash, out var length) && length == Size;
    }

    public static Hash Parse(string? base64) => StrictBase64.Decode(base64) is { Length: Size } bytes
        ? From(bytes)
        : throw new FormatException("a hash is not 32 bytes of base64");

    public readonly bool Equals(Hash other) => ((ReadOnlySpan<byte>)this).SequenceEqual(other);

    public override readonly bool Equals(object? obj) => obj is Hash other && Equals(other);

    public override readonly int GetHashCode() => BitConverter.ToInt32(this);

    public readonly string ToHex() => Convert.ToHexStringLower(this);

    public override readonly string ToString() => Convert.ToBase64String(this);
}
