using System.Security.Cryptography;
using Sealbook.Sealing;

namespace Sealbook.Redaction;

/// <summary>Hashes values under a log's own key, so that a reader of the log cannot test guesses against a hash.</summary>
internal sealed class KeyedHasher(byte[] key)
{
    private readonly NSec.Cryptography.Key _imported = Sha256.HmacKey(key);

    /// <summary>HMAC-SHA256 of the value, as lowercase hex.</summary>
    public string Hash(ReadOnlySpan<byte> value) => Convert.ToHexStringLower(Sha256.Hmac(_imported, value));

    /// <summary>The same hash, for a value that comes in pieces.</summary>
    public IncrementalHash Start() => IncrementalHash.CreateHMAC(HashAlgorithmName.SHA256, key);
}
