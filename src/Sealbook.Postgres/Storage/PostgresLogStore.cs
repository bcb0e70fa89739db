using System.Text;
using Sealbook.Platform;
using Sealbook.Postgres.Connecting;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Storage.Files;

namespace Sealbook.Postgres.Storage;

/// <summary>A log in PostgreSQL. What is derived from it stays on this machine, out of the administrator's reach.</summary>
internal sealed class PostgresLogStore : ILogStore
{
    private const string RewritesName = "rewrites";

    private readonly Database _database;
    private readonly string _log;
    private readonly Disk _disk;
    private readonly PostgresWriter _writer;
    private readonly FileLogStore _local;

    public PostgresLogStore(Database database, string log, string stateFolder, Disk disk)
    {
        _database = database;
        _log = log;
        _writer = new PostgresWriter(database, log);
        Location = $"{database.Address}#{log}";
        var folder = Sha256.Of(Encoding.UTF8.GetBytes(Location)).ToHex()[..32];
        _local = new FileLogStore(Path.Combine(stateFolder, "postgres", folder), disk);
        _disk = disk;
    }

    /// <summary>Raised before upkeep, when retention has rewritten a segment since this machine last looked.</summary>
    public event Action? Rewritten;

    /// <summary>It comes from the connection string alone: a name that the database gave could be changed with the log.</summary>
    public string Location { get; }

    public IReadOnlyList<string> Aliases => [];

    public bool IsShared => true;

    public Advice Advice => Advice.ForDatabase(_database.UrlToShow, _log);

    public string CacheFolder => _local.CacheFolder;

    public IStoreWriter? Lock(TimeSpan timeout, bool create)
    {
        if (!_database.HasSchema(create))
        {
            return null;
        }

        _writer.Enter(timeout, evenIfFrozen: false);
        return _writer;
    }

    public PostgresWriter LockEvenIfFrozen(TimeSpan timeout)
    {
        _database.HasSchema(create: true);
        _writer.Enter(timeout, evenIfFrozen: true);
        return _writer;
    }

    public SegmentList Snapshot() => _database.HasSchema() ? PostgresSegment.List(_database, _log) : new SegmentList([], []);

    public void Sync() => _database.Use(connection => connection.Execute("select sealbook.settle($1)", _log));

    public Standby? AsStandby()
    {
        var asked = DateTime.UtcNow;
        var ages = _database.Use(connection => connection.Query(
            "select clock_timestamp() - pg_last_xact_replay_timestamp() where pg_is_in_recovery()",
            row => row.IsDBNull(0) ? (TimeSpan?)null : row.GetTimeSpan(0)));

        // A standby has the primary's databases, under the same names.
        var databaseAndLog = Location[_database.Address.LastIndexOf('/')..];
        return ages is [var age]
            ? new Standby(asked - age, location => location.EndsWith(databaseAndLog, StringComparison.Ordinal))
            : null;
    }

    public string? WhyOnlyReads()
    {
        const string IsReader = "select where not has_function_privilege('sealbook.append'::regproc, 'execute')";
        return _database.HasSchema() && _database.Use(connection => connection.Any(IsReader)) ? "this role may only read" : null;
    }

    /// <summary>Only a folder can be looked into: another database would need credentials of its own.</summary>
    public string? OriginAt(string location) => Path.IsPathRooted(location) ? _local.OriginAt(location) : null;

    public void EnsureCacheFolder(string path) => _disk.EnsureFolder(path);

    public byte[]? ReadCache(string name) => _local.ReadCache(name);

    public void WriteCache(string name, ReadOnlySpan<byte> content)
    {
        EnsureCacheFolder(CacheFolder);
        _local.WriteCache(name, content);
    }

    public IStoreArchiver? LockArchives(TimeSpan timeout)
    {
        EnsureCacheFolder(Path.Combine(CacheFolder, "staging"));
        using var segments = Snapshot();
        var rewrites = BitConverter.GetBytes(segments.Sum(segment => ((PostgresSegment)segment).Extent.Version));
        if (!rewrites.AsSpan().SequenceEqual(ReadCache(RewritesName) ?? new byte[sizeof(long)]))
        {
            Rewritten?.Invoke();
            WriteCache(RewritesName, rewrites);
        }

        return PostgresArchiver.TryEnter(_database, _log, timeout);
    }

    public ISharedMark? HoldMark(byte[] name, TimeSpan timeout) => PostgresMark.TryHold(_database, _log, name, timeout);

    public void Dispose() => _local.Dispose();
}
