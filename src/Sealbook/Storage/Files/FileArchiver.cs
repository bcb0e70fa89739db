using Sealbook.Json;
using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>Rewrites archives, under a lock on <c>audit/</c> that commits never wait for.</summary>
internal sealed class FileArchiver(LogFolder folder, Disk disk, FolderLock held) : IStoreArchiver
{
    private string Workshop => Path.Combine(folder.Cache, "staging");

    public static FileArchiver? TryEnter(LogFolder folder, Disk disk, TimeSpan timeout)
    {
        var archives = FolderLock.Open(folder.EnsureSubfolder(disk, folder.Archives))
            ?? throw new DirectoryNotFoundException($"{folder.Archives} is gone");
        var archiver = new FileArchiver(folder, disk, archives);
        try
        {
            if (archives.TryEnter(timeout))
            {
                archiver.Sweep();
                return archiver;
            }
        }
        catch
        {
            archiver.Dispose();
            throw;
        }

        archiver.Dispose();
        return null;
    }

    public IStagedSegment Stage(Segment closed, bool compress)
    {
        var archive = (ArchiveSegment)closed;
        if (archive.TransitPath is not null)
        {
            using var commits = HoldUpCommits();
            new ArchiveVolume(folder, disk).Deliver();
        }

        var name = archive.FileName;
        var file = new StagedFile(disk, folder.EnsureSubfolder(disk, Workshop));
        return new StagedArchive(this, file, name with { IsCompressed = compress || name.IsCompressed });
    }

    public void Dispose() => held.Dispose();

    private static IEnumerable<string> StagedIn(string place) =>
        OpenFile.NamesIn(place).Where(StagedFile.IsStaged).Select(name => Path.Combine(place, name));

    // What a killed process left may hold text that retention has since removed.
    private void Sweep()
    {
        OpenFile.NamesIn(Workshop).ForEach(name => disk.Delete(Path.Combine(Workshop, name)));
        List<string> left = [.. StagedIn(folder.Cache), .. StagedIn(folder.Archives)];
        if (left.Count > 0)
        {
            // They may be those of a commit that is under way.
            using var commits = HoldUpCommits();
            left.ForEach(disk.Delete);
        }
    }

    private CommitLock HoldUpCommits()
    {
        var commits = new CommitLock(folder);
        try
        {
            commits.Enter(TimeSpan.FromSeconds(10));
            return commits;
        }
        catch (TimeoutException)
        {
            commits.Dispose();
            throw new IOException($"another process holds the lock on {folder.Root}");
        }
    }

    private void MakeReadOnly(StagedFile file)
    {
        disk.MakeReadOnly(file.Path);
        file.Sync();
        file.Close();
    }

    /// <summary>A crash leaves the old file, the new one, or a plain and a compressed one with the same records.</summary>
    private void Swap(StagedFile file, ArchiveName name)
    {
        file.MoveTo(held.IsCurrent ? PathOf(name) : throw new IOException($"{folder.Archives} was moved or replaced"));
        disk.SyncFolder(folder.Archives);
        var otherForm = PathOf(name with { IsCompressed = !name.IsCompressed });
        if (OpenFile.StampOf(otherForm) is not null)
        {
            disk.Delete(otherForm);
            disk.SyncFolder(folder.Archives);
        }
    }

    private string PathOf(ArchiveName name) => Path.Combine(folder.Archives, name.ToString());

    private sealed class StagedArchive(FileArchiver archiver, StagedFile file, ArchiveName name) : IStagedSegment
    {
        private JsonBuffer _block = new();

        public void Write(ReadOnlySpan<byte> line)
        {
            if (_block.Raw(line).Length >= GzipBlocks.BlockSize)
            {
                Flush();
            }
        }

        public void Finish()
        {
            Flush();
            _block = new JsonBuffer(0);
            archiver.MakeReadOnly(file);
        }

        public void Swap() => archiver.Swap(file, name);

        public void Dispose() => file.Dispose();

        private void Flush()
        {
            file.Write(name.IsCompressed && _block.Length > 0 ? GzipBlocks.Compress(_block.Span) : _block.Span);
            _block.Rewind();
        }
    }
}
