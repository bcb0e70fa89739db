using System.Buffers.Binary;
using System.Data;
using System.Net.Sockets;
using System.Text;
using Npgsql;
using Sealbook.Postgres.Schema;
using Sealbook.Sealing;

namespace Sealbook.Postgres.Connecting;

/// <summary>A pool of connections to one database. Its failures are <see cref="IOException"/>s, as a store's must be.</summary>
internal sealed class Database : IConnections, IDisposable
{
    // Four servers stay within PostgreSQL's default of 100 connections.
    private const int DefaultPoolSize = 20;

    // One for commits, and one for each side session.
    private const int LeastPoolSize = 3;

    private readonly NpgsqlDataSource _pool;
    private bool _hasSchema;

    public Database(string connectionString)
    {
        var settings = ConnectionText.Parse(connectionString);
        Address = ConnectionText.AddressOf(settings);
        (Upkeep, Marks) = (new SideSession(this), new SideSession(this));
        try
        {
            _pool = new NpgsqlSlimDataSourceBuilder(Tuned(settings).ConnectionString)
                .EnableTransportSecurity()
                .ConfigureTypeLoading(types => types.EnableTypeLoading(false))
                .Build();
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw AuditException.Invalid($"the settings for {Address} do not go together: {error.Message}");
        }
    }

    /// <summary>Where it is, with no credentials.</summary>
    public string Address { get; }

    public SideSession Upkeep { get; }

    /// <summary>Apart from <see cref="Upkeep"/>, so that a notification never waits for retention.</summary>
    public SideSession Marks { get; }

    public static long LockKey(string name) =>
        BinaryPrimitives.ReadInt64BigEndian(Convert.FromHexString(Sha256.Of(Encoding.UTF8.GetBytes($"sealbook {name}")).ToHex()));

    public static bool IsFailure(Exception error) => error is NpgsqlException or SocketException or TimeoutException;

    /// <summary>Whether the schema is there. With <paramref name="create"/>, it is afterwards.</summary>
    public bool HasSchema(bool create = false) =>
        _hasSchema = _hasSchema || Use(connection => Migrations.Ensure(connection, create));

    public T Use<T>(Func<NpgsqlConnection, T> work)
    {
        var (connection, result) = Take(work);
        connection.Dispose();
        return result;
    }

    /// <summary>As <see cref="Use"/>, but the caller keeps the connection.</summary>
    public (NpgsqlConnection Connection, T Result) Take<T>(Func<NpgsqlConnection, T> work)
    {
        for (var isRetry = false; ; isRetry = true)
        {
            NpgsqlConnection? connection = null;
            try
            {
                connection = _pool.OpenConnection();
                return (connection, work(connection));
            }
            catch (Exception error)
            {
                // A pooled connection shows only when it is used that its server has restarted.
                var wasStale = connection is { State: not ConnectionState.Open } && error.InnerException is not TimeoutException;
                Discard(connection);
                if (!IsFailure(error))
                {
                    throw;
                }

                if (isRetry || !wasStale)
                {
                    throw Failure(error);
                }
            }
        }
    }

    /// <summary>Ends a session for good, and so frees any lock that it may hold.</summary>
    public void Discard(NpgsqlConnection? connection)
    {
        if (connection is not null)
        {
            _pool.Clear();
            connection.Dispose();
        }
    }

    /// <summary>Runs a step once, on a connection that the caller holds.</summary>
    public T Run<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (Exception error) when (IsFailure(error))
        {
            throw Failure(error);
        }
    }

    public IOException Failure(Exception error)
    {
        _hasSchema = false;
        return new IOException(
            error switch
            {
                PostgresException { SqlState: PostgresErrorCodes.LockNotAvailable } =>
                    $"another writer has held the log's lock in {Address} for too long",
                PostgresException { SqlState: PostgresErrorCodes.InsufficientPrivilege } denied =>
                    $"{Address}: {denied.MessageText}; this needs a role with more rights: the writer that `sealbook store init` "
                    + "named, or to set a log aside, the owner",
                PostgresException refused => $"{Address}: {refused.MessageText}",
                _ => $"cannot reach {Address}: {error.GetBaseException().Message}",
            },
            error);
    }

    public void Dispose() => _pool.Dispose();

    private static NpgsqlConnectionStringBuilder Tuned(NpgsqlConnectionStringBuilder settings)
    {
        // Cancelling a commit that waits for a standby makes PostgreSQL report success, so a timeout hangs up instead.
        settings.CancellationTimeout = -1;

        // A caller's ambient transaction must not be able to roll back a record that was acknowledged.
        (settings.Enlist, settings.Multiplexing, settings.NoResetOnClose) = (false, false, true);
        (settings.MaxAutoPrepare, settings.AutoPrepareMinUsages, settings.HostRecheckSeconds) = (32, 2, 1);
        settings.MaxPoolSize =
            settings.ShouldSerialize("Maximum Pool Size") ? Math.Max(settings.MaxPoolSize, LeastPoolSize) : DefaultPoolSize;
        settings.GssEncryptionMode = GssEncryptionMode.Disable;
        settings.ApplicationName ??= "sealbook";
        settings.Options = $@"{settings.Options} -c default_transaction_isolation=read\ committed -c jit=off".TrimStart();
        settings.TargetSessionAttributes =
            settings.Host!.Contains(',', StringComparison.Ordinal) ? settings.TargetSessionAttributes ?? "primary" : null;
        return settings;
    }
}
