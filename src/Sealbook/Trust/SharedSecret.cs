using System.Security.Cryptography;
using System.Text;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Trust;

/// <summary>
/// The machines that write one log need the same secret for its keyed hashes. Where <c>key_path</c> names the log's first key
/// the secret is derived from it, so that one file lets a server write every log of a fleet, even those created later.
/// </summary>
internal static class SharedSecret
{
    /// <summary>The member of <c>log.created</c> by which a machine knows that it has derived the right one.</summary>
    public const string CheckMember = "secretCheck";

    public static byte[]? Derive(Keyring keyring, string origin)
    {
        if (keyring.KeyPath is not { } path || KeyFile.ReadSecret(path) is not { } key)
        {
            return null;
        }

        var secret = Sha256.Hmac(key, Encoding.UTF8.GetBytes($"sealbook secret {origin}"));
        CryptographicOperations.ZeroMemory(key);
        return secret;
    }

    public static string? CheckOf(byte[]? secret) =>
        secret is null ? null : Convert.ToHexStringLower(Sha256.Hmac(secret, "sealbook secret check"u8).AsSpan(0, 16));

    /// <summary>The secret of the log that starts with this record, if this machine's key file gives it.</summary>
    public static byte[]? Find(Keyring keyring, SegmentOpening created) =>
        Derive(keyring, created.Origin) is { } secret && CheckOf(secret) == created.Params.Find(CheckMember)?.Scalar()
            ? secret
            : null;
}
