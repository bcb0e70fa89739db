using System.Text;
using Sealbook.Events;

namespace Sealbook.Query.Indexing;

/// <summary>Everything that the index says to SQLite.</summary>
internal readonly struct IndexTables(Sqlite database)
{
    private const int PartsPerBlock = 64;

    private static readonly string[] Schema =
    [
        "CREATE TABLE blocks(number INTEGER PRIMARY KEY, summary BLOB NOT NULL)",
        "CREATE TABLE parts(key INTEGER PRIMARY KEY, data BLOB NOT NULL)",
        "CREATE TABLE state(size INTEGER PRIMARY KEY, data BLOB NOT NULL)",
        "CREATE TABLE terms(term INTEGER, block INTEGER, rows INTEGER NOT NULL, PRIMARY KEY(term, block)) WITHOUT ROWID",
    ];

    public void Create() => database.Script($"BEGIN; {string.Join(';', Schema)}; COMMIT");

    public void Begin() => database.Run("BEGIN");

    public void BeginUpdate() =>
        database.Script("PRAGMA journal_mode=DELETE; PRAGMA secure_delete=ON; PRAGMA cache_size=-32768; BEGIN IMMEDIATE");

    public void Commit(IndexState state)
    {
        database.Run("DELETE FROM state");
        database.Run("INSERT INTO state VALUES(?, ?)", state.Size, state.Encode());
        database.Run("COMMIT");
    }

    /// <summary>Writes the file afresh. Deleting zeroes a value, but not the copies that moving it between pages left.</summary>
    public void Vacuum() => database.Script("PRAGMA journal_mode=DELETE; VACUUM");

    /// <exception cref="IndexException">This is not a whole index of this version.</exception>
    public IndexState ReadState()
    {
        // A view or a trigger could give a query other answers than it gives the check.
        using (var schema = database.Query("SELECT sql FROM sqlite_schema ORDER BY name"))
        {
            var found = new List<string>();
            while (schema.Next())
            {
                found.Add(Encoding.UTF8.GetString(schema.Bytes(0)));
            }

            Require(found.SequenceEqual(Schema), "it has other tables than an index has");
        }

        using var rows = database.Query("SELECT size, data FROM state");
        Require(rows.Next(), "it is empty");
        var state = IndexState.Decode(rows.Bytes(1));
        Require(state.Size == rows.Integer(0), "its size is wrong");
        return state;
    }

    public long ReadSize()
    {
        using var rows = database.Query("SELECT size FROM state");
        return rows.Next() ? rows.Integer(0) : 0;
    }

    public BlockSummary[] ReadSummaries()
    {
        var summaries = new List<BlockSummary>();
        using var rows = database.Query("SELECT number, summary FROM blocks ORDER BY number");
        while (rows.Next())
        {
            Require(rows.Integer(0) == summaries.Count, "a block is missing");
            summaries.Add(BlockSummary.Decode(rows.Bytes(1)));
        }

        Require(summaries.Count == Block.CountFor(ReadSize()), "a block is missing");
        return [.. summaries];
    }

    public byte[] ReadPart(long block, int part)
    {
        using var rows = database.Query("SELECT data FROM parts WHERE key = ?", (block * PartsPerBlock) + part);
        Require(rows.Next(), "a column is missing");
        return rows.Bytes(0).ToArray();
    }

    public Block ReadBlock(long number, ReadOnlySpan<Member> columns)
    {
        var tables = this;
        return Block.Decode(number, part => tables.ReadPart(number, part), columns);
    }

    /// <summary>Visits each block that has the term, with its number of rows.</summary>
    public void LookUp(long term, Action<long, long> visit)
    {
        using var rows = database.Query("SELECT block, rows FROM terms WHERE term = ?", term);
        while (rows.Next())
        {
            visit(rows.Integer(0), rows.Integer(1));
        }
    }

    /// <summary>Visits every entry, and makes sure that they are in the order that a look-up relies on.</summary>
    public void ScanTerms(Action<long, long, long> visit)
    {
        using var rows = database.Query("SELECT term, block, rows FROM terms");
        for (var last = (long.MinValue, -1L); rows.Next();)
        {
            var key = (Term: rows.Integer(0), Block: rows.Integer(1));
            Require(key.CompareTo(last) > 0, "its terms are out of order");
            visit(key.Term, key.Block, rows.Integer(2));
            last = key;
        }
    }

    public void WriteBlock(Block block)
    {
        var first = block.Number * PartsPerBlock;
        database.Run("INSERT OR REPLACE INTO blocks VALUES(?, ?)", block.Number, BlockSummary.Of(block).Encode());
        database.Run("DELETE FROM parts WHERE key >= ? AND key < ?", first, first + PartsPerBlock);
        foreach (var (part, blob) in block.Encode())
        {
            database.Run("INSERT INTO parts VALUES(?, ?)", first + part, blob);
        }
    }

    public void WriteTerm(long term, long block, int? rows)
    {
        if (rows is null)
        {
            database.Run("DELETE FROM terms WHERE term = ? AND block = ?", term, block);
        }
        else
        {
            database.Run("INSERT OR REPLACE INTO terms VALUES(?, ?, ?)", term, block, rows.Value);
        }
    }

    private static void Require(bool condition, string problem)
    {
        if (!condition)
        {
            throw IndexException.Damaged(problem);
        }
    }
}
