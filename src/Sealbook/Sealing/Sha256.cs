using System.Security.Cryptography;

namespace Sealbook.Sealing;

/// <summary>SHA-256 with one reused context for each thread: creating a context costs more than hashing a record.</summary>
internal static class Sha256
{
    [ThreadStatic]
    private static IncrementalHash? _context;

    public static Hash Of(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> more = default)
    {
        var context = _context ??= IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        context.AppendData(bytes);
        if (!more.IsEmpty)
        {
            context.AppendData(more);
        }

        Hash hash = default;
        context.GetHashAndReset(hash);
        return hash;
    }
}
