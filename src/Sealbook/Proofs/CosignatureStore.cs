using System.Text;
using Sealbook.Checking;
using Sealbook.Platform;
using Sealbook.Sealing;
using Sealbook.Storage.Files;

namespace Sealbook.Proofs;

/// <summary>A checkpoint with the signatures that it came with. None of them has been checked.</summary>
internal sealed record StoredCheckpoint(string File, SignedNote Note, Checkpoint Checkpoint)
{
    public DateTimeOffset? CosignedAt(VerifierKey witness) => Note.VerifiedBy(witness) is { } signature
        ? DateTimeOffset.FromUnixTimeSeconds(Math.Min(signature.CosignedAt, DateTimeOffset.MaxValue.ToUnixTimeSeconds()))
        : null;
}

/// <summary>
/// The latest checkpoint that each witness cosigned, as one signed note a file. Read it before the log: a checkpoint
/// that is stored in between would look as if the log had been cut.
/// </summary>
internal sealed class CosignatureStore(LogSite site)
{
    private const string Extension = ".note";
    private const int MaxNoteBytes = 64 * 1024;
    private const int MaxFiles = 1024;

    /// <summary>Inside the log's folder, so that a copy carries them. A log without one keeps them beside its anchor.</summary>
    public string Folder { get; } = site.Store is FileLogStore
        ? Path.Combine(site.Store.Location, LogFolder.WitnessedName)
        : Path.Combine(site.StateFolder, LogFolder.WitnessedName, NameFor(site.Store.Location));

    public static string NameFor(string text) => Sha256.Of(Encoding.UTF8.GetBytes(text)).ToHex()[..32];

    /// <summary>What the witness cosigned last, among <paramref name="stored"/>.</summary>
    public static StoredCheckpoint? LatestBy(VerifierKey witness, string? origin, IEnumerable<StoredCheckpoint> stored) => stored
        .Where(item => item.Checkpoint.Origin == origin && item.CosignedAt(witness) is not null)
        .MaxBy(item => (item.Checkpoint.Size, item.CosignedAt(witness)));

    /// <param name="onMalformed">Told the name of each file that is not a checkpoint.</param>
    public List<StoredCheckpoint> ReadAll(Action<string>? onMalformed = null)
    {
        var names = OpenFile.NamesIn(Folder).FindAll(name => name.EndsWith(Extension, StringComparison.Ordinal));
        return names.Count <= MaxFiles
            ? [.. names.Select(name => Read(name, onMalformed)).OfType<StoredCheckpoint>()]
            : throw new IOException($"{Folder} holds over {MaxFiles} checkpoints; remove those of former witnesses");
    }

    /// <summary>The right to ask the witnesses. Of two at once, the one with the older log would seem to have been cut.</summary>
    public FolderLock Lock(TimeSpan timeout)
    {
        if (site.Store is FileLogStore && OpenFile.StampOf(site.Store.Location) is null)
        {
            throw site.NoLog();
        }

        site.Options.Disk.EnsureFolder(Folder);
        return FolderLock.Enter(Folder, timeout)
            ?? throw new IOException("another process is still talking to the witnesses; try again");
    }

    public void Save(VerifierKey witness, string origin, SignedNote note) => site.Options.Disk.Publish(
        Path.Combine(Folder, NameFor($"{origin}\n{witness.Vkey}") + Extension), Encoding.UTF8.GetBytes(note.Format()));

    public void SaveCopy(StoredCheckpoint original) => site.Options.Disk.Publish(
        Path.Combine(Folder, Path.GetFileName(original.File)), Encoding.UTF8.GetBytes(original.Note.Format()));

    private StoredCheckpoint? Read(string name, Action<string>? onMalformed)
    {
        var file = $"{LogFolder.WitnessedName}/{name}";
        try
        {
            var content = OpenFile.ReadAll(Path.Combine(Folder, name), MaxNoteBytes) ?? [];
            var (note, checkpoint) = UserInput.Checkpoint(Encoding.UTF8.GetString(content));
            return new StoredCheckpoint(file, note, checkpoint);
        }
        catch (Exception error) when (error is AuditException or InvalidDataException)
        {
            onMalformed?.Invoke(file);
            return null;
        }
    }
}
