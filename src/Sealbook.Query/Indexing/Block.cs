using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Query.Rows;

namespace Sealbook.Query.Indexing;

/// <summary>
/// The rows that begin in one run of 4,096 records, stored by column. It holds members of heads only, and follows from
/// the log alone, so it can be checked by building it again.
/// </summary>
internal sealed class Block(long number)
{
    public const int Capacity = 4096;

    private readonly ushort[] _offsets = new ushort[Capacity];
    private readonly long[] _outcomes = new long[Capacity];
    private readonly long[] _times = new long[Capacity];
    private readonly Column?[] _columns = new Column?[MemberInfo.Count];

    /// <summary>The columns. Their order is part of the index's format.</summary>
    public static Member[] Members { get; } =
    [
        Member.Id, Member.Type, Member.Result, Member.Tool, Member.Tier, Member.EffectiveTier, Member.Level, Member.Risk,
        Member.Violation, Member.User, Member.Username, Member.Channel, Member.Agent, Member.Device, Member.Connection,
        Member.Session, Member.ParentSession, Member.Trace, Member.CausedBy, Member.Proposal, Member.Module, Member.Manifest,
        Member.SessionKey, Member.ChainId, Member.Source, Member.SourceId, Member.Tick,
        Member.AmountUsd, Member.TxHash, Member.GasUsed, Member.GasUsd, Member.Via,
    ];

    public long Number => number;

    public long Start => number * Capacity;

    public long End => Start + Capacity;

    public int Count { get; private set; }

    /// <summary>Each row's time, in ticks.</summary>
    public ReadOnlySpan<long> Times => _times.AsSpan(0, Count);

    public IEnumerable<RowPlace> Places => Enumerable.Range(0, Count).Select(PlaceOf);

    /// <summary>Null when no row has that member, or it was not loaded.</summary>
    public Column? this[Member member] => _columns[(int)member];

    public static long CountFor(long size) => (size + Capacity - 1) / Capacity;

    /// <summary>Reads a block with some of its columns. Part 0 has the rows, and each later one a column.</summary>
    public static Block Decode(long number, Func<int, ReadOnlySpan<byte>> part, ReadOnlySpan<Member> wanted)
    {
        var block = new Block(number);
        var present = Blob.Read(part(0), block.ReadRows);
        for (var i = 0; i < Members.Length; i++)
        {
            if ((present & (1L << i)) != 0 && wanted.IndexOf(Members[i]) >= 0)
            {
                block._columns[(int)Members[i]] = Column.Decode(part(i + 1), block.Count);
            }
        }

        return block;
    }

    public RowPlace PlaceOf(int row) => new(Start + _offsets[row], _outcomes[row]);

    public bool IsOpen(int row) => _outcomes[row] == RowPlace.NoOutcome && this[Member.Result]?[row] == "pending";

    public bool IsLogRecord(int row) => RowFilter.IsLogRecord(this[Member.Type]?[row], this[Member.Source]?[row] is not null);

    public void Add(long seq, in RecordFields record)
    {
        _offsets[Count] = (ushort)(seq - Start);
        _outcomes[Count] = RowPlace.NoOutcome;
        _times[Count] = RowFields.TimeOf(record).UtcTicks;
        foreach (var member in Members)
        {
            if (record.Has(member))
            {
                Set(Count, member, record);
            }
        }

        Count++;
    }

    /// <summary>Joins an outcome to its intent, unless it is joined already. False when that is not an open row here.</summary>
    public bool Join(long of, long seq, in RecordFields outcome)
    {
        var row = _offsets.AsSpan(0, Count).BinarySearch((ushort)(of - Start));
        if (row < 0 || !IsOpen(row))
        {
            return row >= 0 && _outcomes[row] == seq;
        }

        _outcomes[row] = seq;
        foreach (var member in Members)
        {
            if (outcome.Has(member) && RowFields.TakesOutcome(member, this[member]?.Codes[row] > 0))
            {
                Set(row, member, outcome);
            }
        }

        return true;
    }

    public IEnumerable<(int Part, byte[] Blob)> Encode() => Members.Index()
        .Where(column => this[column.Item] is not null)
        .Select(column => (column.Index + 1, this[column.Item]!.Encode(Count)))
        .Prepend((0, Blob.Write(WriteRows)));

    // Of a transaction's hash, queries need only that there is one.
    private void Set(int row, Member member, in RecordFields record) =>
        (_columns[(int)member] ??= new Column()).Set(row, member == Member.TxHash ? "sent"u8 : record.Unquoted(member));

    private void WriteRows(BinaryWriter writer)
    {
        writer.Write(Count);
        writer.WriteAll<ushort>(_offsets.AsSpan(0, Count));
        writer.WriteAll<long>(_outcomes.AsSpan(0, Count));
        writer.WriteAll(Times);
        writer.Write(Members.Index().Sum(column => this[column.Item] is null ? 0 : 1L << column.Index));
    }

    /// <summary>Returns a bit for each column that there is.</summary>
    private long ReadRows(BinaryReader reader)
    {
        Count = reader.ReadInt32();
        reader.ReadAll(_offsets.AsSpan(0, Count));
        reader.ReadAll(_outcomes.AsSpan(0, Count));
        reader.ReadAll(_times.AsSpan(0, Count));
        return reader.ReadInt64();
    }
}
