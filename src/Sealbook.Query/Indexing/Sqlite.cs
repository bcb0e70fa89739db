using SQLitePCL;

namespace Sealbook.Query.Indexing;

/// <summary>The little of SQLite that the index needs: statements over integers and blobs. The first use loads it.</summary>
internal sealed class Sqlite : IDisposable
{
    private const int BusyMilliseconds = 5000;

    private readonly sqlite3 _database;
    private readonly Dictionary<string, sqlite3_stmt> _statements = [];

    /// <summary>Opens a file that exists: for writing if that is allowed, else for reading.</summary>
    public Sqlite(string path)
    {
        try
        {
            Batteries_V2.Init();
        }
        catch (Exception error) when (error is DllNotFoundException or TypeInitializationException)
        {
            throw new IndexException("SQLite cannot be loaded", isDamage: false);
        }

        var status = raw.sqlite3_open_v2(path, out _database, raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_NOMUTEX, null);
        if (status != raw.SQLITE_OK)
        {
            _database.Dispose();
            throw new IndexException($"{path} cannot be opened", isDamage: false);
        }

        Check(raw.sqlite3_busy_timeout(_database, BusyMilliseconds));
    }

    public bool IsInTransaction => raw.sqlite3_get_autocommit(_database) == 0;

    public void Script(string sql) => Check(raw.sqlite3_exec(_database, sql));

    /// <summary>Starts a statement with its first parameters. Dispose it before the next use of the same text.</summary>
    public Rows Query(string sql, params ReadOnlySpan<long> parameters)
    {
        if (!_statements.TryGetValue(sql, out var statement))
        {
            Check(raw.sqlite3_prepare_v2(_database, sql, out statement));
            _statements[sql] = statement;
        }

        for (var i = 0; i < parameters.Length; i++)
        {
            Check(raw.sqlite3_bind_int64(statement, i + 1, parameters[i]));
        }

        return new Rows(this, statement);
    }

    public void Run(string sql, params ReadOnlySpan<long> parameters)
    {
        using var rows = Query(sql, parameters);
        rows.Next();
    }

    public void Run(string sql, long key, ReadOnlySpan<byte> blob)
    {
        using var rows = Query(sql, key);
        Check(raw.sqlite3_bind_blob(_statements[sql], 2, blob));
        rows.Next();
    }

    public void Dispose()
    {
        _statements.Values.ToList().ForEach(statement => statement.Dispose());
        _database.Dispose();
    }

    private int Check(int status) => status is raw.SQLITE_OK or raw.SQLITE_ROW or raw.SQLITE_DONE
        ? status
        : throw new IndexException(
            raw.sqlite3_errmsg(_database).utf8_to_string(),
            isDamage: status is raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB or raw.SQLITE_ERROR or raw.SQLITE_CONSTRAINT);

    /// <summary>A statement that is running.</summary>
    internal readonly struct Rows(Sqlite database, sqlite3_stmt statement) : IDisposable
    {
        public bool Next() => database.Check(raw.sqlite3_step(statement)) == raw.SQLITE_ROW;

        // SQLite would convert another type when it is read, but not when it is searched for.
        public long Integer(int column) => raw.sqlite3_column_type(statement, column) == raw.SQLITE_INTEGER
            ? raw.sqlite3_column_int64(statement, column)
            : throw IndexException.Damaged("a value has the wrong type");

        /// <summary>Valid until the next move.</summary>
        public ReadOnlySpan<byte> Bytes(int column) => raw.sqlite3_column_blob(statement, column);

        // This only repeats the error of the last step.
        public void Dispose() => _ = raw.sqlite3_reset(statement);
    }
}
