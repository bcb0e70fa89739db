using Sealbook.Events;
using Sealbook.Query.Filters;

namespace Sealbook.Query.Indexing;

/// <summary>Which blocks a filter must read, and which of them can be counted unread.</summary>
internal sealed class BlockPlan
{
    private const long Absent = -1;
    private const long Uncounted = long.MaxValue;

    private readonly RowFilter _filter;
    private readonly long _size;
    private readonly BlockSummary[] _blocks;

    // For each condition that can be looked up: its number of rows in each block.
    private readonly List<long[]> _hits;

    public BlockPlan(IndexTables tables, RowFilter filter, long size)
    {
        _filter = filter;
        _size = size;
        _blocks = tables.ReadSummaries();
        _hits = [.. filter.Conditions.Where(condition => condition.IsLiteral).Select(condition => LookUp(tables, condition))];
    }

    /// <summary>The blocks that may have a row in the range, in its order.</summary>
    public IEnumerable<int> Candidates(RowRange range)
    {
        var first = (int)(range.Low / Block.Capacity);
        var numbers = Enumerable.Range(first, Math.Max(0, (int)Block.CountFor(Math.Min(range.High, _size)) - first));
        return (range.NewestFirst ? numbers.Reverse() : numbers).Where(number =>
            _blocks[number].LastSeq >= range.ChangedFrom && _blocks[number].MayMatch(_filter)
            && (IsAhead(number) || _hits.TrueForAll(hits => hits[number] != Absent)));
    }

    /// <summary>The number of matching rows in a candidate, if it is known without reading it.</summary>
    public long? CountOf(int number)
    {
        var block = _blocks[number];
        if (IsAhead(number) || !block.IsWithinPeriod(_filter))
        {
            return null;
        }

        return _filter switch
        {
            { Conditions: [], ShowsLogRecords: true } => block.Rows,
            { Conditions: [] } => block.Shown,
            { Conditions: [_], ShowsLogRecords: false } when _hits is [var hits] && hits[number] != Uncounted => hits[number],
            _ => null,
        };
    }

    // Its terms and counts then include records that this query must not see yet.
    private bool IsAhead(int number) => _blocks[number].LastSeq >= _size;

    private long[] LookUp(IndexTables tables, FacetCondition condition)
    {
        var hits = new long[_blocks.Length];
        var foundIn = new Member[_blocks.Length];
        Array.Fill(hits, Absent);
        foreach (var member in condition.Members)
        {
            foreach (var value in condition.ValuesFor(member))
            {
                tables.LookUp(Terms.Of(member, value), (block, rows) => Add(member, block, rows));
            }
        }

        return hits;

        void Add(Member member, long block, long rows)
        {
            if (block < 0 || block >= hits.Length)
            {
                throw IndexException.Damaged("a term names no block");
            }

            // One row can match in two members, but not with two values of one member.
            hits[block] = hits[block] switch
            {
                Absent => rows,
                not Uncounted and var earlier when foundIn[block] == member => earlier + rows,
                _ => Uncounted,
            };
            foundIn[block] = member;
        }
    }
}
