namespace Sealbook.Platform;

/// <summary>The operating system's random bytes.</summary>
internal static class Entropy
{
    /// <summary>The most that one call gives.</summary>
    public const int MaxBytes = 256;

    public static void Fill(Span<byte> bytes)
    {
        if (Libc.GetEntropy(bytes, (nuint)bytes.Length) != 0)
        {
            throw Libc.Failure("get", "random bytes");
        }
    }
}
