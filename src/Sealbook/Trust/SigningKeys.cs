using Sealbook.Platform;
using Sealbook.Sealing;
using Sealbook.Settings;

namespace Sealbook.Trust;

/// <summary>
/// One log's private keys. They live in its folder of the keyring, one file for each, unless <c>key_path</c> names a
/// file. A key that is to replace that file waits beside it, as <c>PATH.KEYID</c>, until the log has changed over.
/// </summary>
internal sealed class SigningKeys(Keyring keyring, string origin)
{
    private string Folder => keyring.FolderOf(origin);

    /// <summary>The private key with that name, or null when this machine does not hold it.</summary>
    public ISigner? Find(string vkey) =>
        PlacesOf(vkey).Select(path => ReadIfNamed(path, vkey)).FirstOrDefault(key => key is not null);

    /// <summary>The file that holds the private key with that name.</summary>
    public string? FindFile(string vkey) => Array.Find(PlacesOf(vkey), path =>
    {
        using var key = ReadIfNamed(path, vkey);
        return key is not null;
    });

    /// <summary>Where the key is kept when <c>key_path</c> has no say.</summary>
    public string OwnPath(string vkey) =>
        Path.Combine(Folder, SealKey.IdOf(vkey) + (HmacSigner.IsNamedBy(vkey) ? ".hmac" : ".key"));

    /// <summary>What checks signatures under that name. Null for an HMAC secret that this machine does not hold.</summary>
    /// <exception cref="FormatException">The name is not a vkey.</exception>
    public SealKey? FindChecker(string vkey) => HmacSigner.IsNamedBy(vkey) ? Find(vkey)?.Key : VerifierKey.Parse(vkey);

    /// <summary>The first key of a new log: the one at <c>key_path</c>, or a new one.</summary>
    public ISigner CreateFirst(SigningAlgorithm algorithm)
    {
        if (keyring.KeyPath is not { } given)
        {
            return CreateNext(algorithm);
        }

        var signer = KeyFile.ReadSigner(given, origin, algorithm)
            ?? KeyFile.CreateSigner(keyring.Disk, _ => given, origin, algorithm);
        keyring.Disk.SyncFoldersAbove(given);
        return signer;
    }

    /// <summary>A new key that leaves the present one in place.</summary>
    public ISigner CreateNext(SigningAlgorithm algorithm)
    {
        return KeyFile.CreateSigner(keyring.Disk, PathFor, origin, algorithm);

        string PathFor(string vkey) => !keyring.IsKeyPathShared && SuccessorPath(vkey) is { } beside ? beside : OwnPath(vkey);
    }

    /// <summary>
    /// Erases every private key but <paramref name="vkey"/>, once a commit by that key is durable. HMAC secrets stay,
    /// because nothing else can check what they signed, and so does a <c>key_path</c> that another log uses or
    /// that never was this log's key.
    /// </summary>
    public void EraseAllBut(string? vkey)
    {
        var retired = OpenFile.NamesIn(Folder).ConvertAll(name => Path.Combine(Folder, name))
            .FindAll(path => path.EndsWith(".key", StringComparison.Ordinal) && (vkey is null || path != OwnPath(vkey)));
        retired.ForEach(keyring.Disk.Delete);
        if (retired.Count > 0)
        {
            keyring.Disk.SyncFolder(Folder);
        }

        if (vkey is not null && !HmacSigner.IsNamedBy(vkey))
        {
            MoveToKeyPath(vkey);
        }
    }

    private void MoveToKeyPath(string vkey)
    {
        if (keyring.IsKeyPathShared || SuccessorPath(vkey) is not { } successor || OpenFile.StampOf(successor) is null)
        {
            return;
        }

        if (IsKeyPathOwn() && !keyring.OtherLogsThan(origin).Any(MayUseKeyPath))
        {
            keyring.Disk.Rename(successor, keyring.KeyPath!);
            keyring.Disk.SyncFolder(Disk.ParentOf(successor));
        }
    }

    private static SigningAlgorithm AlgorithmOf(string vkey) =>
        HmacSigner.IsNamedBy(vkey) ? SigningAlgorithm.HmacSha256 : SigningAlgorithm.Ed25519;

    private static ISigner? ReadIfNamed(string? path, string vkey)
    {
        var signer = path is null ? null : KeyFile.ReadSigner(path, SealKey.NameOf(vkey), AlgorithmOf(vkey));
        if (signer?.Key.Vkey == vkey)
        {
            return signer;
        }

        signer?.Dispose();
        return null;
    }

    // A log that is anchored and has no key of its own signs with key_path.
    private static bool MayUseKeyPath(KnownLog other) =>
        OpenFile.StampOf(other.AnchorPath) is not null
        && !OpenFile.NamesIn(other.Folder).Exists(name => Path.GetExtension(name) is ".key" or ".hmac");

    // The log's first key may be in any form. Each later one was written here, under the log's name.
    private bool IsKeyPathOwn()
    {
        try
        {
            using var first = keyring.Find(origin) is { } known ? ReadIfNamed(keyring.KeyPath, known.TrustedVkey) : null;
            return first is not null || OpenFile.StampOf(keyring.KeyPath!) is null || KeyFile.IsNamed(keyring.KeyPath!, origin);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.KeyInvalid)
        {
            return false;
        }
    }

    private string?[] PlacesOf(string vkey) =>
        SealKey.NameOf(vkey) == origin ? [OwnPath(vkey), SuccessorPath(vkey), keyring.KeyPath] : [];

    private string? SuccessorPath(string vkey) => keyring.KeyPath is { } given ? $"{given}.{SealKey.IdOf(vkey)}" : null;
}
