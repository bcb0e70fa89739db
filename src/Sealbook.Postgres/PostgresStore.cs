using Sealbook.Platform;
using Sealbook.Postgres.Connecting;
using Sealbook.Postgres.Schema;
using Sealbook.Postgres.Storage;
using Sealbook.Proofs;
using Sealbook.Query;
using Sealbook.Query.Indexing;
using Sealbook.Reading;
using Sealbook.Retention;
using Sealbook.Settings;
using Sealbook.Verification;
using Sealbook.Writing;

namespace Sealbook.Postgres;

/// <summary>
/// The logs in one PostgreSQL database, each of which any number of machines may write. Keys and anchors stay on those machines.
/// Threads may share it. Dispose it after whatever it has opened.
/// </summary>
public sealed class PostgresStore : IDisposable
{
    private const string DefaultLog = LogNames.Default;

    /// <summary>Names a database. It does not connect yet.</summary>
    /// <param name="connectionString">A <c>postgres://</c> URL, or an Npgsql connection string.</param>
    /// <exception cref="AuditException">It is malformed.</exception>
    public PostgresStore(string connectionString)
    {
        ArgumentNullException.ThrowIfNull(connectionString);
        Database = new Database(connectionString);
    }

    /// <summary>The servers and the database, with no credentials.</summary>
    public string Address => Database.Address;

    internal Database Database { get; }

    /// <summary>
    /// Creates or upgrades the schema, and gives existing roles their rights. The role that calls it owns the schema.
    /// </summary>
    /// <param name="writer">A role that may read and add records, and change them only as retention does.</param>
    /// <param name="reader">A role that may only read.</param>
    /// <exception cref="AuditException">The database is out of reach, or refuses.</exception>
    public void Initialize(string? writer = null, string? reader = null) => LogWriter.FailClosed(() =>
        Database.Use(connection =>
        {
            Migrations.Ensure(connection, create: true);
            if (writer is not null)
            {
                Migrations.Grant(connection, writer, writes: true);
            }

            if (reader is not null)
            {
                Migrations.Grant(connection, reader, writes: false);
            }

            return true;
        }));

    /// <summary>The names of the logs. They are the database's word: a log that was deleted whole is not among them.</summary>
    /// <exception cref="AuditException">The database is out of reach, or refuses.</exception>
    public IReadOnlyList<string> ListLogs() => LogSnapshot.Guarded(() => AllNames().FindAll(name => !LogNames.IsSetAside(name)));

    /// <summary>Opens a log for writing. The first use creates it, its key and, if the role may, the schema.</summary>
    /// <exception cref="AuditException">The settings are broken, or the log cannot be written.</exception>
    public AuditLog Open(string log = DefaultLog, AuditLogOptions? options = null) =>
        AuditLog.Open(SiteOf(log, options, onlyReads: false), create: true);

    /// <inheritdoc cref="Open"/>
    public Task<AuditLog> OpenAsync(
        string log = DefaultLog, AuditLogOptions? options = null, CancellationToken cancellationToken = default) =>
        Task.Run(() => Open(log, options), cancellationToken);

    /// <summary>Opens a log for queries, statistics and export.</summary>
    /// <exception cref="AuditException">The settings are broken.</exception>
    public LogReader OpenReader(string log = DefaultLog, AuditLogOptions? options = null) =>
        new(SiteOf(log, options, onlyReads: true), session => new LocalIndex(session));

    /// <summary>Opens a log for checkpoints and proofs.</summary>
    /// <exception cref="AuditException">There is no log, or it is damaged, or it is signed with an HMAC secret.</exception>
    public LogProver OpenProver(string log = DefaultLog, AuditLogOptions? options = null) =>
        LogProver.Open(SiteOf(log, options, onlyReads: true));

    /// <summary>Checks every row, record, link and signature, that each deletion was allowed, and this machine's index.</summary>
    /// <exception cref="AuditException">There is no log, it cannot be read, or an option is malformed.</exception>
    public VerificationReport Verify(
        string log = DefaultLog, VerifyOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var site = SiteOf(log, options?.Log, onlyReads: true);
        return QueryVerifier.Verify(site, options ?? new VerifyOptions(), cancellationToken);
    }

    /// <summary>Closes the connections.</summary>
    public void Dispose() => Database.Dispose();

    internal static bool IsUrl(string text) => ConnectionText.IsUrl(text);

    /// <summary>With those that were set aside.</summary>
    internal List<string> AllNames() => Database.HasSchema()
        ? Database.Use(connection => connection.Query("select name from sealbook.logs order by name", row => row.GetString(0)))
        : [];

    internal LogSite SiteOf(string log, AuditLogOptions? options, bool onlyReads)
    {
        var name = onlyReads ? LogNames.CheckedForReading(log) : LogNames.Checked(log);
        try
        {
            options ??= new AuditLogOptions();
            var store = new PostgresLogStore(Database, name, options.StateFolder ?? Paths.DefaultState, options.Disk);
            var site = new LogSite(store, options, onlyReads);
            store.Rewritten += new IndexScrubber(site).Expect;
            return site;
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            throw onlyReads ? AuditException.Unreadable(error.Message, error) : AuditException.WriteFailed(error.Message, error);
        }
    }
}
