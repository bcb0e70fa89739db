using Sealbook.Platform;
using Sealbook.Retention;

namespace Sealbook.Query.Indexing;

/// <summary>
/// The index's file and its locks. Readers share a lock on the folder for one short step at a time, and an update holds
/// it alone, so the file can be emptied safely. SQLite's journal undoes the work of a process that was killed.
/// </summary>
internal sealed class IndexStore : IDisposable
{
    public const string FileName = "rows.sqlite";

    // Past this a query scans the log instead: a suspended process must not stop an investigation.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Disk _disk;
    private readonly string _path;
    private readonly FolderLock _lock;
    private Sqlite? _database;

    /// <exception cref="IOException">The folder is missing.</exception>
    public IndexStore(LogSite site)
    {
        _disk = site.Options.Disk;
        _path = Path.Combine(FolderOf(site), FileName);
        _lock = FolderLock.Open(FolderOf(site)) ?? throw new DirectoryNotFoundException($"{FolderOf(site)} is gone");
    }

    public IndexTables Tables => new(_database ??= Connect());

    public static string FolderOf(LogSite site) => Path.Combine(site.Store.CacheFolder, IndexScrubber.IndexFolderName);

    public static bool Exists(LogSite site) => Path.Exists(Path.Combine(FolderOf(site), FileName));

    /// <summary>Runs a step that sees the index between two updates.</summary>
    public T Read<T>(Func<IndexTables, T> step) => Locked(shared: true, () =>
    {
        var tables = Tables;
        tables.Begin();
        return step(tables);
    });

    /// <summary>Runs a step that may change the index. What it has not committed is undone.</summary>
    public T Write<T>(Func<T> step) => Locked(shared: false, step);

    /// <summary>Leaves an index with no rows. The file is emptied in place, because others may have it open.</summary>
    public void Reset()
    {
        Disconnect();
        foreach (var name in OpenFile.NamesIn(Disk.ParentOf(_path)).Where(name => name != FileName || !IsRegularFile()))
        {
            _disk.Delete(Path.Combine(Disk.ParentOf(_path), name));
        }

        using (var file = OpenFile.ForUpdating(_path) ?? _disk.Create(_path))
        {
            _disk.Truncate(file, 0);
        }

        Tables.Create();
    }

    public void Dispose()
    {
        Disconnect();
        _lock.Dispose();
    }

    // Whoever can edit the folder must not be able to point a reader's writes at another file.
    private bool IsRegularFile() => new FileInfo(_path).LinkTarget is null && OpenFile.StampOf(_path)?.IsRegularFile == true;

    private Sqlite Connect() => IsRegularFile() ? new Sqlite(_path) : throw IndexException.Damaged("there is no index file");

    private void Disconnect()
    {
        _database?.Dispose();
        _database = null;
    }

    private T Locked<T>(bool shared, Func<T> step)
    {
        if (!_lock.TryEnter(Patience, shared))
        {
            throw new IndexException("another process holds the index", isDamage: false);
        }

        try
        {
            return _lock.IsCurrent ? step() : throw IndexException.Damaged("the index was deleted");
        }
        finally
        {
            try
            {
                if (_database?.IsInTransaction == true)
                {
                    _database.Run("ROLLBACK");
                }
            }
            finally
            {
                _lock.Exit();
            }
        }
    }
}
