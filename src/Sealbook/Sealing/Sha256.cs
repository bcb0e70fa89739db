using System.Runtime.CompilerServices;
using NSec.Cryptography;
using Sealbook.Platform;
using FrameworkHash = System.Security.Cryptography.IncrementalHash;

namespace Sealbook.Sealing;

/// <summary>
/// SHA-256 of small inputs. A process starts on libsodium, which it needs anyway, and moves to the framework's faster code
/// once it has hashed enough to pay for loading the library behind that, which on Linux is OpenSSL.
/// </summary>
internal static class Sha256
{
    private const int BytesBeforeFramework = 256 * 1024;

    // Threads may lose each other's updates, which only delays the move.
    private static int _hashed;

    [ThreadStatic]
    private static FrameworkHash? _spare;

    public static Hash Of(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> more = default)
    {
        if (_hashed < BytesBeforeFramework)
        {
            _hashed += Math.Min(bytes.Length + more.Length, BytesBeforeFramework);
        }
        else if (SystemCrypto.IsInstalled)
        {
            return OfWithFramework(bytes, more);
        }

        Hash hash = default;
        IncrementalHash.Initialize(HashAlgorithm.Sha256, out var state);
        IncrementalHash.Update(ref state, bytes);
        IncrementalHash.Update(ref state, more);
        IncrementalHash.Finalize(ref state, hash);
        return hash;
    }

    /// <summary>HMAC-SHA256 under a key of 32 bytes.</summary>
    public static byte[] Hmac(ReadOnlySpan<byte> key, ReadOnlySpan<byte> message)
    {
        using var imported = HmacKey(key);
        return Hmac(imported, message);
    }

    public static byte[] Hmac(Key key, ReadOnlySpan<byte> message) => MacAlgorithm.HmacSha256.Mac(key, message);

    /// <summary>For a key that is used often: moving one into guarded memory takes ten system calls.</summary>
    public static Key HmacKey(ReadOnlySpan<byte> key) => Key.Import(MacAlgorithm.HmacSha256, key, KeyBlobFormat.RawSymmetricKey);

    private static Hash OfWithFramework(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> more)
    {
        // Setting a hasher up costs more than hashing a record does. One that fails half-way is not kept.
        var hasher = _spare ?? FrameworkHash.CreateHash(System.Security.Cryptography.HashAlgorithmName.SHA256);
        _spare = null;
        Hash hash = default;
        Append(hasher, bytes, more);
        hasher.GetHashAndReset(hash);
        _spare = hasher;
        return hash;
    }

    // A call into the system's library costs more than copying a record does.
    [SkipLocalsInit]
    private static void Append(FrameworkHash hasher, ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> more)
    {
        const int LongestJoined = 2048;
        if (more.IsEmpty || bytes.Length + more.Length > LongestJoined)
        {
            hasher.AppendData(bytes);
            hasher.AppendData(more);
            return;
        }

        Span<byte> joined = stackalloc byte[LongestJoined];
        bytes.CopyTo(joined);
        more.CopyTo(joined[bytes.Length..]);
        hasher.AppendData(joined[..(bytes.Length + more.Length)]);
    }
}
