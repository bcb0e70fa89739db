using System.Security.Cryptography;
using System.Text;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Sealing;
using Sealbook.Settings;

namespace Sealbook.Trust;

/// <summary>Reads and writes a file with one secret. No error ever quotes its content.</summary>
internal static class KeyFile
{
    private const int SeedLength = 32;
    private const int MaxFileLength = 16 * 1024;
    private const string NotePrefix = "PRIVATE+KEY+";

    // PKCS #8 for an Ed25519 seed is this header and then the seed (RFC 8410, section 7).
    private static ReadOnlySpan<byte> Pkcs8Header => [0x30, 0x2E, 2, 1, 0, 0x30, 5, 6, 3, 0x2B, 0x65, 0x70, 4, 0x22, 4, 0x20];

    /// <summary>The key in the file, under the name <paramref name="origin"/>. Null when there is no file.</summary>
    public static ISigner? ReadSigner(string path, string origin, SigningAlgorithm algorithm)
    {
        if (ReadSecret(path) is not { } secret)
        {
            return null;
        }

        try
        {
            return algorithm == SigningAlgorithm.HmacSha256 || secret.Length == SeedLength
                ? SignerFor(secret, origin, algorithm)
                : throw Malformed(path);
        }
        finally
        {
            CryptographicOperations.ZeroMemory(secret);
        }
    }

    /// <summary>Makes a key and stores it durably at the path that <paramref name="pathFor"/> gives for its vkey.</summary>
    public static ISigner CreateSigner(Disk disk, Func<string, string> pathFor, string origin, SigningAlgorithm algorithm)
    {
        var secret = RandomNumberGenerator.GetBytes(SeedLength);
        var signer = SignerFor(secret, origin, algorithm);
        var vkey = signer.Key.Vkey;

        // Ed25519 keys take the form of Go's sumdb/note, so that transparency-log tools can read them.
        var text = algorithm == SigningAlgorithm.Ed25519
            ? $"{NotePrefix}{origin}+{SealKey.IdOf(vkey)}+{Convert.ToBase64String([VerifierKey.Ed25519Type, .. secret])}"
            : Convert.ToHexStringLower(secret);
        CryptographicOperations.ZeroMemory(secret);
        disk.Publish(pathFor(vkey), Encoding.ASCII.GetBytes(text + "\n"));
        return signer;
    }

    /// <summary>Whether the file is a signed-note private key of that name.</summary>
    public static bool IsNamed(string path, string origin) =>
        OpenFile.ReadAll(path, MaxFileLength).AsSpan().StartsWith(Encoding.UTF8.GetBytes($"{NotePrefix}{origin}+"));

    public static void WriteSecret(Disk disk, string path, byte[] secret) =>
        disk.Publish(path, Encoding.ASCII.GetBytes(Convert.ToHexStringLower(secret) + "\n"));

    public static byte[]? ReadSecret(string path)
    {
        if (OpenFile.ReadAll(path, MaxFileLength) is not { } content)
        {
            return null;
        }

        try
        {
            var secret = Decode(TextInput.ReadAll(new MemoryStream(content), MaxFileLength).Trim());
            return secret is { Length: >= SeedLength } ? secret : throw Malformed(path);
        }
        catch (AuditException)
        {
            throw Malformed(path);
        }
    }

    private static ISigner SignerFor(byte[] secret, string origin, SigningAlgorithm algorithm) =>
        algorithm == SigningAlgorithm.Ed25519 ? new Ed25519Signer(origin, secret) : new HmacSigner(origin, secret);

    private static byte[]? Decode(string text)
    {
        if (text.StartsWith(NotePrefix, StringComparison.Ordinal))
        {
            return text.Split('+', 5) is [_, _, _, _, var encoded]
                && StrictBase64.Decode(encoded) is [VerifierKey.Ed25519Type, .. var seed]
                ? seed
                : null;
        }

        if (PemEncoding.TryFind(text, out var pem))
        {
            var der = Convert.FromBase64String(text[pem.Base64Data]);
            return der.AsSpan().StartsWith(Pkcs8Header) ? der[Pkcs8Header.Length..] : null;
        }

        return text.Length % 2 == 0 && text.All(char.IsAsciiHexDigit) ? Convert.FromHexString(text) : StrictBase64.Decode(text);
    }

    private static AuditException Malformed(string path) => new(
        ErrorCodes.KeyInvalid,
        $"{path} is not a key: expected a signed-note private key, an Ed25519 key in PEM, or 32 bytes as hex or base64. "
        + "Correct signing.key_path or restore the file. If a log's key is lost, `sealbook repair --reason TEXT` starts again");
}
