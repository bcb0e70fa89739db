using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NSec.Cryptography;

namespace Sealbook.Sealing;

/// <summary>
/// SHA-256 of small inputs. A process starts on libsodium, which it needs anyway, and moves to OpenSSL's faster code
/// once it has hashed enough to pay for loading that. The framework's wrapper costs more than hashing a record does.
/// </summary>
internal static unsafe class Sha256
{
    private const int BytesBeforeOpenSsl = 256 * 1024;

    // Threads may lose each other's updates, which only delays the move.
    private static int _hashed;

    public static Hash Of(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> more = default)
    {
        Hash hash = default;
        if (_hashed < BytesBeforeOpenSsl)
        {
            _hashed += Math.Min(bytes.Length + more.Length, BytesBeforeOpenSsl);
        }
        else if (OpenSsl.IsLoaded)
        {
            OpenSsl.Hash(bytes, more, hash);
            return hash;
        }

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

    private static class OpenSsl
    {
        private static readonly delegate* unmanaged[SuppressGCTransition]<void*, int> Init;
        private static readonly delegate* unmanaged<void*, byte*, nuint, int> Update;
        private static readonly delegate* unmanaged[SuppressGCTransition]<byte*, void*, int> Final;

#pragma warning disable CA1810 // It must load on first use, not whenever the runtime likes.
        static OpenSsl()
#pragma warning restore CA1810
        {
            if (OperatingSystem.IsLinux() && NativeLibrary.TryLoad("libcrypto.so.3", out var library)
                && NativeLibrary.TryGetExport(library, "SHA256_Init", out var init))
            {
                Init = (delegate* unmanaged[SuppressGCTransition]<void*, int>)init;
                Update = (delegate* unmanaged<void*, byte*, nuint, int>)NativeLibrary.GetExport(library, "SHA256_Update");
                Final = (delegate* unmanaged[SuppressGCTransition]<byte*, void*, int>)NativeLibrary.GetExport(
                    library, "SHA256_Final");
            }
        }

        public static bool IsLoaded => Final is not null;

        [SkipLocalsInit]
        public static void Hash(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> more, Span<byte> hash)
        {
            // SHA256_CTX takes 112 bytes.
            var context = stackalloc ulong[16];
            fixed (byte* first = bytes, second = more, output = hash)
            {
                var succeeded = Init(context) == 1 && Update(context, first, (nuint)bytes.Length) == 1
                    && (more.IsEmpty || Update(context, second, (nuint)more.Length) == 1) && Final(output, context) == 1;
                if (!succeeded)
                {
                    throw new System.Security.Cryptography.CryptographicException("OpenSSL failed to hash");
                }
            }
        }
    }
}
