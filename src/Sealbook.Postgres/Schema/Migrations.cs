using Npgsql;
using Sealbook.Postgres.Connecting;

namespace Sealbook.Postgres.Schema;

/// <summary>Creates and upgrades the <c>sealbook</c> schema from the numbered scripts beside this file.</summary>
internal static class Migrations
{
    public const long Latest = 1;

    /// <summary>Whether the schema is there. With <paramref name="create"/>, it is afterwards.</summary>
    public static bool Ensure(NpgsqlConnection connection, bool create)
    {
        var version = VersionOf(connection);
        if (version == Latest)
        {
            return true;
        }

        if (version == 0 && !create)
        {
            return false;
        }

        try
        {
            Upgrade(connection);
            return true;
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.InsufficientPrivilege)
        {
            throw new IOException(
                "this role may not create or upgrade the sealbook schema; run `sealbook store init` as the database's owner");
        }
    }

    /// <summary>Lets a role read every log and, if it <paramref name="writes"/>, add to them and apply retention.</summary>
    public static void Grant(NpgsqlConnection connection, string role, bool writes)
    {
        var name = $"\"{role.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        connection.Execute($"""
            grant usage on schema sealbook to {name};
            grant select on all tables in schema sealbook to {name};
            grant execute on function sealbook.settle to {name}
            """);
        if (writes)
        {
            connection.Execute($"""
                grant execute on all functions in schema sealbook to {name};
                grant insert on sealbook.marks to {name};
                grant insert, delete on sealbook.staged to {name}
                """);
        }
    }

    // Servers that start together take turns, and all but the first find nothing left to do.
    private static void Upgrade(NpgsqlConnection connection)
    {
        using var transaction = connection.BeginTransaction();
        connection.Execute("select pg_advisory_xact_lock($1)", Database.LockKey("schema"));
        for (var version = VersionOf(connection); version < Latest; version++)
        {
            if (version == 0)
            {
                CreateSchema(connection);
            }

            using var script = new StreamReader(typeof(Migrations).Assembly.GetManifestResourceStream($"{version + 1}.sql")!);
            connection.Execute(script.ReadToEnd());
            connection.Execute("insert into sealbook.migrations values ($1)", version + 1);
        }

        transaction.Commit();
    }

    private static void CreateSchema(NpgsqlConnection connection)
    {
        if (connection.PostgreSqlVersion.Major < 14)
        {
            throw new IOException($"Sealbook needs PostgreSQL 14 or later, and this is {connection.PostgreSqlVersion}");
        }

        // "if not exists" would ask for a right on the database that the owner of a prepared schema need not have.
        if (!connection.Any("select from pg_namespace where nspname = 'sealbook'"))
        {
            connection.Execute("create schema sealbook");
        }

        connection.Execute("create table sealbook.migrations (version bigint primary key, at timestamptz default now())");
    }

    private static long VersionOf(NpgsqlConnection connection)
    {
        if (!connection.Any("select from pg_tables where schemaname = 'sealbook' and tablename = 'migrations'"))
        {
            return 0;
        }

        var version = connection.Query("select coalesce(max(version), 0) from sealbook.migrations", row => row.GetInt64(0))[0];
        return version <= Latest
            ? version
            : throw new IOException($"the sealbook schema has version {version}, which this program predates; upgrade Sealbook");
    }
}
