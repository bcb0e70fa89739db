using Sealbook.Platform;

namespace Sealbook.Sealing;

/// <summary>
/// Random bytes for salts and ids, from the kernel, a block at a time. The framework's generator would start OpenSSL,
/// which takes a short-lived process longer than its commit does.
/// </summary>
internal static class SecureRandom
{
    [ThreadStatic]
    private static byte[]? _block;

    [ThreadStatic]
    private static int _left;

    public static void Fill(Span<byte> bytes)
    {
        var block = _block ??= new byte[Entropy.MaxBytes];
        if (_left < bytes.Length)
        {
            Entropy.Fill(block);
            _left = block.Length;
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
