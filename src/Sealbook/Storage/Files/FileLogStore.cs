using Sealbook.Format;
using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>A log in a folder.</summary>
internal sealed class FileLogStore : ILogStore
{
    // Past this a reader goes on without the lock: a stuck writer must not stop an investigation.
    private static readonly TimeSpan ReaderPatience = TimeSpan.FromSeconds(2);

    private readonly Disk _disk;
    private readonly LogFolder _folder;
    private readonly FileStoreWriter _writer;

    public FileLogStore(string path, Disk disk)
    {
        _disk = disk;
        _folder = new LogFolder(Paths.Resolved(path));
        _writer = new FileStoreWriter(_folder, disk);
        Aliases = Paths.Absolute(path) is var given && given != Location ? [given] : [];
    }

    public string Location => _folder.Root;

    public IReadOnlyList<string> Aliases { get; }

    public string CacheFolder => _folder.Cache;

    public IStoreWriter? Lock(TimeSpan timeout, bool create) => _writer.Enter(timeout, create) ? _writer : null;

    public SegmentList Snapshot()
    {
        using var commits = new CommitLock(_folder);
        try
        {
            commits.Enter(ReaderPatience, shared: true);
            return _folder.List();
        }
        catch (TimeoutException)
        {
            // A commit that is half written then reads as a torn tail, which readers pass over.
            var segments = _folder.List();
            segments.IsSettled = false;
            return segments;
        }
    }

    public void Sync()
    {
        using var active = OpenFile.ForReading(_folder.Active);
        if (active is not null)
        {
            _disk.Sync(active);
        }

        _disk.SyncFolder(_folder.Root);
    }

    public string? OriginAt(string location)
    {
        using var segments = new LogFolder(location).List();
        return segments.Count == 0 ? null : SegmentOpening.TryRead(segments[^1].FirstLine())?.Origin;
    }

    public void EnsureCacheFolder(string path) => _folder.EnsureSubfolder(_disk, path);

    public byte[]? ReadCache(string name)
    {
        try
        {
            return OpenFile.ReadAll(Path.Combine(_folder.Cache, name), RecordLine.MaxLength);
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return null;
        }
    }

    public void WriteCache(string name, ReadOnlySpan<byte> content)
    {
        using var staged = new StagedFile(_disk, _folder.EnsureCache(_disk));
        staged.Write(content);

        // ext4 flushes a file that is renamed over another, which a value that need not survive should not pay for.
        _disk.Delete(Path.Combine(_folder.Cache, name));
        staged.MoveTo(Path.Combine(_folder.Cache, name));
    }

    public IStoreArchiver? LockArchives(TimeSpan timeout) => FileArchiver.TryEnter(_folder, _disk, timeout);

    public void Dispose() => _writer.Close();
}
