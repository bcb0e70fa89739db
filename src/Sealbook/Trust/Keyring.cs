using System.Text;
using Sealbook.Platform;
using Sealbook.Sealing;
using Sealbook.Storage;

namespace Sealbook.Trust;

/// <summary>
/// Everything that decides what is signed and trusted, kept outside every log folder:
/// <c>logs/ID/</c> (keys) and <c>places/ID</c> (which log belongs where) in the config folder, and
/// <c>anchors/ID</c> in the state folder.
/// </summary>
internal sealed class Keyring(string configFolder, string stateFolder, string? keyPath, Disk disk)
{
    public Disk Disk => disk;

    /// <summary>The user's own key file, if the settings name one.</summary>
    public string? KeyPath => keyPath;

    /// <summary>Whether logs that this machine has never seen may sign with that file too, as in a fleet.</summary>
    public bool IsKeyPathShared { get; init; }

    public string FolderOf(string origin) => Path.Combine(configFolder, "logs", FileNameFor(origin));

    public string AnchorPathOf(string origin) => Path.Combine(stateFolder, "anchors", FileNameFor(origin));

    public KnownLog? Find(string origin) => KnownLog.Read(this, FolderOf(origin));

    /// <summary>The log that belongs in this store, whatever the store holds now.</summary>
    public KnownLog? FindAt(ILogStore store) => OriginAt(store) is not { } origin
        ? null
        : Find(origin) ?? throw new AuditException(
            ErrorCodes.KeyInvalid,
            $"the keys of the log at {store.Location} are gone from {FolderOf(origin)}. "
            + $"Restore them, or run {store.Advice.Repair} to start again");

    public string? OriginAt(ILogStore store) => NamesOf(store).Select(ReadPlace).FirstOrDefault(origin => origin is not null);

    public IEnumerable<KnownLog> OtherLogsThan(string origin) => OpenFile.NamesIn(Path.Combine(configFolder, "logs"))
        .Where(name => name != FileNameFor(origin))
        .Select(name => KnownLog.Read(this, Path.Combine(configFolder, "logs", name)))
        .OfType<KnownLog>();

    /// <summary>From now on, anything else in this store, or nothing, is a loss.</summary>
    public void Remember(ILogStore store, string origin)
    {
        foreach (var name in NamesOf(store))
        {
            disk.Publish(PlacePath(name), Encoding.UTF8.GetBytes($"{origin}\n{name}\n"));
        }
    }

    public void ForgetPlace(string location, string origin)
    {
        if (ReadPlace(location) == origin)
        {
            disk.Delete(PlacePath(location));
            disk.SyncFolder(Disk.ParentOf(PlacePath(location)));
        }
    }

    public static IEnumerable<string> NamesOf(ILogStore store) => [.. store.Aliases, store.Location];

    private static string FileNameFor(string text) => Sha256.Of(Encoding.UTF8.GetBytes(text)).ToHex()[..32];

    private string PlacePath(string location) => Path.Combine(configFolder, "places", FileNameFor(location));

    private string? ReadPlace(string location) =>
        OpenFile.ReadAll(PlacePath(location), 64 * 1024) is { } content ? Encoding.UTF8.GetString(content).Split('\n')[0] : null;
}
