using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Query.Rows;
using Sealbook.Reading;

namespace Sealbook.Query.Indexing;

/// <summary>Joins an outcome to its intent in an earlier block. False when that is not an open row.</summary>
internal delegate bool EarlierJoin(long of, long seq, in RecordFields outcome);

/// <summary>Makes blocks from the log, for the index and for its check alike.</summary>
/// <remarks>A damaged log is not indexed: a scan can say each time what it skipped, and forgets it once that is mended.</remarks>
internal sealed class BlockBuilder(LogSnapshot snapshot, EarlierJoin joinEarlier, bool checkJson) : IDisposable
{
    private readonly RecordWindow _records = new(
        snapshot, (first, _) => throw new IndexException($"record {first} is missing or malformed", isDamage: false), checkJson);

    /// <summary>
    /// Adds the block's records from <paramref name="from"/> on, among the log's first <paramref name="size"/>.
    /// </summary>
    public void Extend(Block block, long from, long size)
    {
        var end = Math.Min(size, block.End);
        for (var seq = from; seq < end;)
        {
            for (_records.Load(seq, end); seq < _records.End; seq++)
            {
                if (_records[seq] is { IsEmpty: false } line)
                {
                    Add(block, seq, new RecordFields(line[..HeadLength(line)]));
                }
            }
        }
    }

    /// <summary>
    /// Builds a stored block again. That says where its outcomes in later blocks are, and the log confirms each. An outcome
    /// that has lost its intent becomes a row of its own block, which is then <paramref name="stale"/>.
    /// </summary>
    public Block Rebuild(Block stored, long size, SortedSet<long> stale)
    {
        var block = new Block(stored.Number);
        Extend(block, block.Start, size);
        foreach (var (of, seq) in stored.Places.Where(row => row.OutcomeSeq >= block.End && row.OutcomeSeq < size)
            .OrderBy(row => row.OutcomeSeq))
        {
            var outcome = new RecordFields(_records.Fetch(seq));
            if (outcome.Integer(Member.Of) == of && !block.Join(of, seq, outcome))
            {
                stale.Add(seq / Block.Capacity);
            }
        }

        return block;
    }

    public void Dispose() => _records.Dispose();

    private static int HeadLength(ReadOnlySpan<byte> line) => line.IndexOf(",\"prev\":\""u8);

    private void Add(Block block, long seq, in RecordFields record)
    {
        var isJoined = record.Integer(Member.Of) is >= 0 and var of && of < seq
            && (of >= block.Start ? block.Join(of, seq, record) : joinEarlier(of, seq, record));
        if (!isJoined)
        {
            block.Add(seq, record);
        }
    }
}
