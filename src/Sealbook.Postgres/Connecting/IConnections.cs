using Npgsql;

namespace Sealbook.Postgres.Connecting;

/// <summary>Where a read gets its connection: from the pool, or from the session that holds the commit lock.</summary>
internal interface IConnections
{
    /// <summary>Runs work that does no harm when it is repeated.</summary>
    /// <exception cref="IOException">The database is out of reach, or refuses.</exception>
    T Use<T>(Func<NpgsqlConnection, T> work);
}
