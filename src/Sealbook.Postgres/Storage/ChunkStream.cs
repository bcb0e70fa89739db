using Npgsql;
using Sealbook.Format;
using Sealbook.Postgres.Connecting;

namespace Sealbook.Postgres.Storage;

/// <summary>
/// Reads a segment's rows in pages that grow. It checks every column against the lines, and a read from the start meets every
/// row, so a changed column or an extra row that could mislead a seek fails verification.
/// </summary>
internal sealed class ChunkStream(IConnections database, Extent extent, long offset, long? seq) : ReadOnlyStream
{
    private const long FirstPage = 16 * 1024;
    private const long LargestPage = 1024 * 1024;

    private const string Starts = "select start from sealbook.chunks where log = $1 and segment = $2 and start < $3 and ";

    // The version comes in the same statement, so that it is the version of these very rows.
    private const string Page = """
        select s.version, c.start, c.first_seq, c.lines from sealbook.segments s
        left join sealbook.chunks c on c.log = $1 and c.segment = $2 and c.start >= $3 and c.start < $4
        where s.log = $1 and s.number = $2 order by c.start
        """;

    private Queue<Chunk> _fetched = [];
    private ReadOnlyMemory<byte> _unread;
    private long? _nextStart;
    private long _fetchedTo = long.MinValue;
    private long _pageLength = FirstPage;
    private long _lastSeq = -1;
    private bool _isResuming;

    private bool HasGap => _nextStart < Math.Min(_fetchedTo, extent.Length);

    private bool IsAllFetched => _fetchedTo >= extent.Length || offset >= extent.Length;

    public override int Read(Span<byte> buffer)
    {
        while (_unread.IsEmpty)
        {
            if (_fetched.TryDequeue(out var chunk))
            {
                Take(chunk);
                continue;
            }

            if (HasGap)
            {
                throw new InvalidDataException($"no row of sealbook.chunks starts at byte {_nextStart}: rows are missing");
            }

            if (IsAllFetched)
            {
                return 0;
            }

            Fetch();
        }

        var count = Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..count].CopyTo(buffer);
        _unread = _unread[count..];
        return count;
    }

    private void Take(Chunk chunk)
    {
        if (chunk.Start != _nextStart)
        {
            throw new InvalidDataException(
                $"a row of sealbook.chunks starts at byte {chunk.Start} and not {_nextStart}: the rows were changed");
        }

        if (chunk.Lines is not [.., (byte)'\n'] || chunk.FirstSeq != RecordLine.SeqOf(chunk.Lines))
        {
            throw new InvalidDataException($"the row of sealbook.chunks at byte {chunk.Start} does not match its own lines");
        }

        var beforeOffset = (int)Math.Clamp(offset - chunk.Start, 0, chunk.Lines.Length);
        _unread = chunk.Lines.AsMemory(beforeOffset);
        _nextStart = chunk.End;
        while (_isResuming && !_unread.IsEmpty && RecordLine.SeqOf(_unread.Span) <= _lastSeq)
        {
            _unread = _unread[(_unread.Span.IndexOf((byte)'\n') + 1)..];
        }

        if (!_unread.IsEmpty)
        {
            var lastLine = chunk.Lines.AsSpan(..^1).LastIndexOf((byte)'\n') + 1;
            _lastSeq = RecordLine.SeqOf(chunk.Lines.AsSpan(lastLine));
            _isResuming = false;
        }
    }

    private void Fetch()
    {
        if (_nextStart is null)
        {
            var isFromStart = seq is null && offset == 0;
            _nextStart = isFromStart ? 0 : database.Use(FindStart);

            // A read from the start must meet a row with a negative position too.
            _fetchedTo = _nextStart == 0 ? long.MinValue : _nextStart.Value;
        }

        var to = Math.Min(extent.Length, _nextStart.Value + _pageLength);
        var rows = database.Use(connection => connection.Query(Page, ReadRow, extent.Log, extent.Number, _fetchedTo, to));
        if (rows.Count == 0 || rows[0].Version != extent.Version)
        {
            Resume();
            return;
        }

        _fetched = new Queue<Chunk>(rows.Select(row => row.Chunk).OfType<Chunk>());
        _fetchedTo = to;
        _pageLength = Math.Min(4 * _pageLength, LargestPage);
    }

    private static (long Version, Chunk? Chunk) ReadRow(NpgsqlDataReader row) =>
        (row.GetInt64(0), row.IsDBNull(1) ? null : new Chunk(row.GetInt64(1), row.GetInt64(2), row.GetFieldValue<byte[]>(3)));

    private long FindStart(NpgsqlConnection connection) => connection.Query(
        Starts + (seq is null ? "start <= $4 order by start desc limit 1" : "first_seq <= $4 order by first_seq desc limit 1"),
        row => row.GetInt64(0),
        extent.Log,
        extent.Number,
        extent.Length,
        seq ?? offset).FirstOrDefault();

    // Retention has swapped the segment. The same records are there in smaller forms, so the read goes on by seq.
    private void Resume()
    {
        var now = database.Use(connection =>
            connection.Query($"{Extent.Select} where log = $1 and number = $2", Extent.Read, extent.Log, extent.Number));
        var canGoOn = extent.IsClosed && offset == 0;
        if (!canGoOn || now is not [var rewritten])
        {
            throw new IOException($"segment {extent.Number} was rewritten while it was being read; try again");
        }

        extent = rewritten;
        _nextStart = null;
        _fetchedTo = long.MinValue;
        _isResuming = _lastSeq >= 0;
        if (_isResuming)
        {
            seq = _lastSeq;
        }
    }
}
