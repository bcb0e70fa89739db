using System.Security.Cryptography;

namespace Sealbook.Sealing;

/// <summary>Random bytes for salts and ids, fetched in blocks: a call to the system's generator costs a microsecond.</summary>
internal static class SecureRandom
{
    private const int BlockSize = 2048;

    [ThreadStatic]
    private static byte[]? _block;

    [ThreadStatic]
    private static int _left;

    public static void Fill(Span<byte> bytes)
    {
        var block = _block ??= new byte[BlockSize];
        if (_left < bytes.Length)
        {
            RandomNumberGenerator.Fill(block);
            _left = BlockSize;
        }

        _left -= bytes.Length;
        block.AsSpan(_left, bytes.Length).CopyTo(bytes);
    }

    public static Ulid NewUlid(DateTimeOffset time)
    {
        Span<byte> randomness = stackalloc byte[10];
        Fill(randomness);
        return Ulid.NewUlid(time, randomness);
    }
}
