using System.Buffers.Binary;
using System.Data;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Text;
using Npgsql;
using Sealbook.Postgres.Schema;
using Sealbook.Sealing;

namespace Sealbook.Postgres.Connecting;

/// <summary>A pool of connections to one database. Its failures are <see cref="IOException"/>s, as a store's must be.</summary>
internal sealed class Database : IConnections, IDisposable
{
    private readonly NpgsqlDataSource _pool;
    private bool _hasSchema;

    public Database(string connectionString)
    {
        var text = ConnectionText.Parse(connectionString);
        Address = text.Address;
        UrlToShow = text.UrlToShow;
        Upkeep = new SideSession(this);
        Marks = new SideSession(this);
        var start = new SessionStart(text);
        try
        {
            _pool = PoolSettings.For(text)
                .UsePhysicalConnectionInitializer(start.Run, connection => Task.Run(() => start.Run(connection)))
                .Build();
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw AuditException.Invalid($"the settings for {Address} do not go together: {error.Message}");
        }
    }

    /// <summary>Where it is, with no credentials.</summary>
    public string Address { get; }

    /// <inheritdoc cref="ConnectionText.UrlToShow"/>
    public string UrlToShow { get; }

    public SideSession Upkeep { get; }

    /// <summary>Apart from <see cref="Upkeep"/>, so that a notification never waits for retention.</summary>
    public SideSession Marks { get; }

    public static long LockKey(string name) =>
        BinaryPrimitives.ReadInt64BigEndian(Convert.FromHexString(Sha256.Of(Encoding.UTF8.GetBytes($"sealbook {name}")).ToHex()));

    public static bool IsFailure(Exception error) => error is NpgsqlException or SocketException or TimeoutException;

    /// <summary>Whether the schema is there. With <paramref name="create"/>, it is afterwards.</summary>
    public bool HasSchema(bool create = false)
    {
        if (_hasSchema)
        {
            return true;
        }

        var isThere = Use(connection => Migrations.Ensure(connection, create));
        _hasSchema = isThere;
        return isThere;
    }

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
                connection = Open();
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
        return new IOException(Explain(error), error);
    }

    public void Dispose() => _pool.Dispose();

    // A prepared statement is missing, or is there already, only in a session that others use too.
    private static bool IsAnotherSession(string state) =>
        state is PostgresErrorCodes.DuplicatePreparedStatement or PostgresErrorCodes.InvalidSqlStatementName;

    private NpgsqlConnection Open()
    {
        try
        {
            return _pool.OpenConnection();
        }
        catch (Exception error) when (error is AuthenticationException or CryptographicException or NotSupportedException
            or ArgumentException or IOException or UnauthorizedAccessException)
        {
            // Npgsql lets through what goes wrong with a certificate's file, or with a kind of login that it lacks.
            throw new NpgsqlException(error.Message, error);
        }
    }

    private string Explain(Exception error) => error switch
    {
        PostgresException { SqlState: PostgresErrorCodes.LockNotAvailable } =>
            $"another writer has held the log's lock in {Address} for too long",
        PostgresException { SqlState: PostgresErrorCodes.InsufficientPrivilege } denied =>
            $"{Address}: {denied.MessageText}; this needs a role with more rights: the writer that `sealbook store init` "
            + "named, or to set a log aside, the owner",
        PostgresException { SqlState: var state } when IsAnotherSession(state) => $"{Address}: {SessionStart.SharedSessions}",
        PostgresException refused => $"{Address}: {refused.MessageText}",
        UnfitServerException => $"{Address}: {error.Message}",
        _ when error.Message.Contains("authentication method is not allowed", StringComparison.Ordinal) =>
            $"{Address} asks for a kind of login that require_auth or channel_binding rules out: {error.Message}",
        _ => $"cannot reach {Address}: {error.GetBaseException().Message}",
    };
}
