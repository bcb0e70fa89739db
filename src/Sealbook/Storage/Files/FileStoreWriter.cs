using System.Security.Cryptography;
using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>
/// Every step that changes a log folder under the commit lock. Each says what a crash in it leaves.
/// One object serves all of a process's commits, so that the files stay open between them.
/// </summary>
internal sealed class FileStoreWriter(LogFolder folder, Disk disk) : IStoreWriter
{
    private readonly CommitLock _lock = new(folder);
    private readonly ArchiveVolume _volume = new(folder, disk);
    private (long Durable, long Written)? _unfinishedCut;

    public Segment? Newest { get; private set; }

    private ActiveSegment Active => Newest as ActiveSegment ?? throw new InvalidOperationException("No segment is open.");

    public bool Enter(TimeSpan timeout, bool create)
    {
        try
        {
            if (TryReenter())
            {
                FinishCut();
                return true;
            }

            while (!_lock.Enter(timeout))
            {
                if (!create)
                {
                    return false;
                }

                disk.EnsureFolder(folder.Root);
            }

            FindNewest();
            FinishCut();
            return true;
        }
        catch (Exception error)
        {
            _lock.Dispose();
            if (error is TimeoutException)
            {
                throw new IOException(
                    $"another process has held the lock on {folder.Root} for over {timeout.TotalSeconds:0.#} s");
            }

            throw;
        }
    }

    public SegmentList Snapshot() => folder.List();

    /// <summary>A crash leaves the commit whole, or a torn tail that the next writer sets aside.</summary>
    public void Append(ReadOnlySpan<byte> commit)
    {
        var active = Active;
        try
        {
            disk.Append(active.Held, commit);
            disk.Sync(active.Held);
        }
        catch (IOException failure)
        {
            CutBack(active, failure);
            throw;
        }

        active.Resize(active.Length + commit.Length);
        if (!active.TryFollow(OpenFile.StampOf(folder.Active)))
        {
            throw new IOException($"{folder.Active} was deleted or replaced while it was being written");
        }
    }

    public void Sync()
    {
        if (Newest is ActiveSegment active)
        {
            disk.Sync(active.Held);
        }

        disk.SyncFolder(folder.Root);
    }

    /// <summary>A crash leaves no active file, or one with the whole commit.</summary>
    public void OpenSegment(ReadOnlySpan<byte> commit)
    {
        if (Newest is not null)
        {
            // The writer that closed it may have died before it was in place, or before that was durable.
            _volume.Deliver();
            disk.SyncFolder(folder.Archives);
        }
        else
        {
            PrepareNewFolder();
        }

        disk.Publish(folder.Active, commit, folder.EnsureCache(disk));
        FindNewest();
    }

    /// <summary>A crash leaves the segment under its old name or its new one.</summary>
    public void CloseSegment(DateOnly day)
    {
        var name = ArchiveName.After(folder.LastArchive()?.FileName, day);
        var archive = Path.Combine(folder.EnsureSubfolder(disk, folder.Archives), name.ToString());
        disk.SyncFolder(folder.Root);
        if (TryRename(Active.Held.Path, archive))
        {
            disk.SyncFolder(folder.Archives);
            disk.SyncFolder(folder.Root);
            disk.MakeReadOnly(archive);
        }
        else
        {
            _volume.CloseInTransit(name);
            _volume.Deliver();
        }

        FindNewest();
    }

    /// <summary>
    /// A crash leaves the bytes in the active file, the side file, or both. Repeating it writes the same side file.
    /// </summary>
    public void SetAside(long offset, long nextSeq)
    {
        using var staged = new StagedFile(disk, folder.EnsureCache(disk));
        using var torn = Active.Open(offset);
        staged.WriteAll(torn);
        staged.Sync();
        var name = $"{TornPrefix(nextSeq)}{Describe(staged.Path).Sha256[..16]}.bin";
        staged.MoveTo(Path.Combine(folder.EnsureSubfolder(disk, folder.Recovered), name));
        disk.SyncFolder(folder.Recovered);
        disk.SyncFolder(folder.Root);
        Cut(offset);
    }

    public IReadOnlyList<TornBytes> SetAsideAt(long nextSeq) => OpenFile.NamesIn(folder.Recovered)
        .FindAll(name => name.StartsWith(TornPrefix(nextSeq), StringComparison.Ordinal))
        .ConvertAll(name => Describe(Path.Combine(folder.Recovered, name)));

    /// <summary>A crash leaves some parts moved. Repeating it with the same name moves the rest.</summary>
    public string? Quarantine(string name)
    {
        var target = Path.Combine(folder.Root, name);
        _volume.Deliver();
        foreach (var part in new[] { folder.Active, folder.Archives, folder.Recovered, folder.Witnessed }.Where(Path.Exists))
        {
            var destination = Path.Combine(folder.EnsureSubfolder(disk, target), Path.GetFileName(part));
            while (Path.Exists(destination))
            {
                destination += ".again";
            }

            MoveAside(part, destination);
            disk.SyncFolder(target);
            disk.SyncFolder(folder.Root);
        }

        if (Directory.Exists(folder.Cache))
        {
            disk.DeleteFolder(folder.Cache);
        }

        FindNewest();
        return Path.Exists(target) ? name : null;
    }

    public void Probe()
    {
        using var staged = new StagedFile(disk, folder.EnsureCache(disk));
        staged.Write(new byte[4096]);
        staged.Sync();
    }

    /// <summary>Releases the commit lock.</summary>
    public void Dispose() => _lock.Exit();

    public void Close()
    {
        Newest?.Dispose();
        Newest = null;
        _lock.Dispose();
    }

    private static string TornPrefix(long nextSeq) => $"torn-{nextSeq}-";

    private static bool HoldsForeignFiles(string subfolder) => OpenFile.NamesIn(subfolder).Exists(LogFolder.IsLogContent);

    private static TornBytes Describe(string path)
    {
        using var file = OpenFile.ForReading(path) ?? throw new FileNotFoundException($"{path} is gone");
        var length = file.Stamp.Length;
        var hash = Convert.ToHexStringLower(SHA256.HashData(file.Slice(0, length)));
        return new TornBytes($"{LogFolder.RecoveredName}/{Path.GetFileName(path)}", length, hash);
    }

    /// <summary>False, with nothing changed, when it would cross or move a mount.</summary>
    private bool TryRename(string from, string to)
    {
        try
        {
            disk.Rename(from, to);
            return true;
        }
        catch (OtherVolumeException)
        {
            return false;
        }
    }

    private void MoveAside(string part, string destination)
    {
        if (part != folder.Archives)
        {
            disk.Rename(part, destination);
            return;
        }

        // A link stays, like a mount, so that the next log's archives go to the same volume.
        var leadsElsewhere = Paths.IsLink(part) && Directory.Exists(part);
        if (leadsElsewhere || !TryRename(part, destination))
        {
            _volume.SetAside(destination);
        }
    }

    private bool TryReenter()
    {
        if (!_lock.TryReenter())
        {
            return false;
        }

        if (FollowActive())
        {
            return true;
        }

        _lock.Exit();
        return false;
    }

    private bool FollowActive() => Newest is ActiveSegment held && held.TryFollow(OpenFile.StampOf(folder.Active));

    private void FindNewest()
    {
        if (FollowActive())
        {
            return;
        }

        Newest?.Dispose();
        Newest = null;
        _unfinishedCut = null;
        Newest = OpenFile.ForAppending(folder.Active) is { } file ? new ActiveSegment(file) : folder.LastArchive();
    }

    // A folder that the user made for the log is closed to others. One that holds other things is theirs to manage.
    private void PrepareNewFolder()
    {
        // What is in these would be taken for Sealbook's own, and in time moved or deleted.
        string[] own = [folder.Cache, folder.Archives, folder.Recovered, folder.Witnessed];
        if (Array.Find(own, HoldsForeignFiles) is { } taken)
        {
            throw new IOException($"a new log needs {taken} for itself, and that holds other files; give the log its own folder");
        }

        if (OpenFile.NamesIn(folder.Root).Count == 0)
        {
            disk.MakePrivate(folder.Root);
        }

        disk.SyncFoldersAbove(folder.Root);
    }

    private void CutBack(ActiveSegment active, IOException failure)
    {
        try
        {
            _unfinishedCut = (active.Length, active.Held.Stamp.Length);
            active.Resize(_unfinishedCut.Value.Written);
            FinishCut();
        }
        catch (IOException cutFailure)
        {
            throw new IOException($"{failure.Message}; then {cutFailure.Message}", failure);
        }
    }

    // Bytes whose fsync failed may be in memory only, so this writer never builds on them while they are still the tail.
    private void FinishCut()
    {
        if (_unfinishedCut is var (durable, written) && written > durable && Newest?.Length == written)
        {
            Cut(durable);
        }

        _unfinishedCut = null;
    }

    private void Cut(long length)
    {
        disk.Truncate(Active.Held, length);
        _unfinishedCut = null;
        Active.Resize(length);
        disk.Sync(Active.Held);
    }
}
