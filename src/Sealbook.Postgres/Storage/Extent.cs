using Npgsql;

namespace Sealbook.Postgres.Storage;

/// <summary>What the database says of a segment at one moment.</summary>
internal readonly record struct Extent(long Log, long Number, long Version, bool IsClosed, long Length)
{
    public const string Select = "select log, number, version, closed, length from sealbook.extents";

    public static Extent Read(NpgsqlDataReader row) =>
        new(row.GetInt64(0), row.GetInt64(1), row.GetInt64(2), row.GetBoolean(3), row.GetInt64(4));
}
