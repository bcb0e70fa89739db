using Sealbook.Platform;

namespace Sealbook.Sealing;

/// <summary>
/// Random bytes for salts and ids, from the kernel, a block at a time. The framework's generator would start OpenSSL,
/// which takes a short-lived process longer than its commit does.
/// </summary>
internal static class SecureRandom
{
    // The most that getentropy gives at once.
    private const int BlockSize = 256;

    [ThreadStatic]
    private static byte[]? _block;

    [ThreadStatic]
    private static int _left;

    public static void Fill(Span<byte> bytes)
    {
        var block = _block ??= new byte[BlockSize];
        if (_left < bytes.Length)
        {
            _left = Libc.GetEntropy(block, BlockSize) == 0 ? BlockSize : throw Libc.Failure("get", "random bytes");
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
