using System.Security.Cryptography;
using System.Text;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Redaction;
using Sealbook.Sealing;
using Sealbook.Storage;

namespace Sealbook.Trust;

/// <summary>What this machine remembers of one log: the key that it trusts, where the log is, and its secrets.</summary>
internal sealed class KnownLog(Keyring keyring, string trustedVkey, string location)
{
    private const string TrustFile = "log.json";

    private byte[]? _secret;

    /// <summary>The key that the log had when this machine first knew it.</summary>
    public string TrustedVkey => trustedVkey;

    public string Origin { get; } = SealKey.NameOf(trustedVkey);

    public string Location => location;

    public string Folder => keyring.FolderOf(Origin);

    public string AnchorPath => keyring.AnchorPathOf(Origin);

    public SigningKeys SigningKeys => new(keyring, Origin);

    public KeyedHasher Hasher => new(Derive("keyed hash"));

    /// <summary>Authenticates what is kept in <c>cache/</c>.</summary>
    public byte[] CacheKey => Derive($"cache {Origin}");

    private string SecretPath => Path.Combine(Folder, "secret.hex");

    public static KnownLog? Read(Keyring keyring, string folder)
    {
        var path = Path.Combine(folder, TrustFile);
        try
        {
            return OpenFile.ReadAll(path, 64 * 1024) is { } content && JsonText.Parse(content) is var json
                ? new KnownLog(keyring, json.Text("vkey"), json.Text("location"))
                : null;
        }
        catch (Exception error) when (error.IsShapeError())
        {
            throw new AuditException(ErrorCodes.KeyInvalid, $"{path} is damaged; restore it, or verify with --vkey");
        }
    }

    /// <summary>Signs the requests to a webhook that has no secret of its own.</summary>
    public byte[] WebhookKey(string url) => Derive($"webhook {url}");

    public Anchor OpenAnchor() => new(AnchorPath, Origin, keyring.Disk);

    /// <summary>
    /// Stores this durably. A log that replaces <paramref name="predecessor"/> keeps its keyed hashes comparable.
    /// </summary>
    public void Save(KnownLog? predecessor = null, byte[]? secret = null)
    {
        if (OpenFile.StampOf(SecretPath) is null)
        {
            secret ??= predecessor?.ReadableSecret() ?? RandomNumberGenerator.GetBytes(32);
            KeyFile.WriteSecret(keyring.Disk, SecretPath, secret);
        }

        var json = new JsonBuffer().StartObject().Add("vkey", trustedVkey).Add("location", location).EndObject().NewLine();
        keyring.Disk.Publish(Path.Combine(Folder, TrustFile), json.Span);
        keyring.Disk.SyncFoldersAbove(Folder);
    }

    private byte[]? ReadableSecret()
    {
        try
        {
            return KeyFile.ReadSecret(SecretPath);
        }
        catch (AuditException)
        {
            return null;
        }
    }

    private byte[] Derive(string purpose)
    {
        _secret ??= KeyFile.ReadSecret(SecretPath) ?? throw new AuditException(
            ErrorCodes.KeyInvalid, $"{SecretPath} is missing. Restore it, or run {Advice.For(location).Repair} to start again");
        return Sha256.Hmac(_secret.AsSpan(0, 32), Encoding.UTF8.GetBytes($"sealbook {purpose}"));
    }
}
