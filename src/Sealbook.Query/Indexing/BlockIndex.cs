using System.Runtime.InteropServices;
using Sealbook.Events;
using Sealbook.Query.Filters;
using Sealbook.Query.Rows;
using Sealbook.Query.Statistics;

namespace Sealbook.Query.Indexing;

/// <summary>Answers from the blocks in <c>cache/index</c>. It holds no lock between two blocks.</summary>
/// <remarks>Its methods throw <see cref="IOException"/> when the index fails them.</remarks>
internal sealed class BlockIndex(IndexStore store, RecordWindow records) : IRowIndex
{
    /// <summary>Opens the index, and brings it up to date with the session's snapshot if it is not.</summary>
    public static BlockIndex Open(QuerySession session, bool fromScratch, IProgress<double>? progress)
    {
        var site = session.Site;
        var snapshot = session.Snapshot;
        site.Store.EnsureCacheFolder(IndexStore.FolderOf(site));
        var store = new IndexStore(site);
        try
        {
            var state = fromScratch ? null : IndexState.OrNull(() => store.Read(tables => tables.ReadState()));
            if (state?.IsCurrent(snapshot, IndexState.ArchivesOf(snapshot)) != true)
            {
                state = store.Write(() => IndexUpdater.Run(site, store, fromScratch, progress));
            }

            return state.Origin == snapshot.Origin && state.Size >= snapshot.Size
                ? new BlockIndex(store, session.Records)
                : throw new IndexException("the log was replaced meanwhile", isDamage: false);
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    public IEnumerable<RowPlace> Select(RowFilter filter, RowRange range)
    {
        foreach (var number in Plan(filter, range.Size).Candidates(range))
        {
            var (block, rows, pending) = Match(number, filter, range.Size, []);
            var places = rows.Select(block.PlaceOf).Concat(pending.Select(row => new RowPlace(row.Seq, RowPlace.NoOutcome)))
                .Where(range.Holds);
            places = pending.Count == 0 ? places : places.OrderBy(place => place.Seq);
            foreach (var place in range.NewestFirst ? places.Reverse() : places)
            {
                yield return place;
            }
        }
    }

    public long Count(RowFilter filter, long size)
    {
        var plan = Plan(filter, size);
        return plan.Candidates(new RowRange(size))
            .Sum(number => plan.CountOf(number) ?? Counted(Match(number, filter, size, [])));

        static long Counted(Matches matches) => matches.Rows.Count + matches.Pending.Count;
    }

    public Tally Tally(RowFilter filter, long size, Member[] counted)
    {
        var tally = new Tally(counted);
        Member[] needed = [.. counted, .. Statistics.Tally.MoneyMembers, Member.Result, Member.SessionKey];
        foreach (var number in Plan(filter, size).Candidates(new RowRange(size)))
        {
            var (block, rows, pending) = Match(number, filter, size, needed);
            BlockTally.Add(tally, block, CollectionsMarshal.AsSpan(rows), counted);
            pending.ForEach(tally.Add);
        }

        return tally;
    }

    public void Dispose() => store.Dispose();

    private static void Narrow(List<int> rows, Block block, FacetCondition condition)
    {
        var isMet = new bool[block.Count];
        foreach (var member in condition.Members)
        {
            if (block[member] is not { } column)
            {
                continue;
            }

            var accepted = column.Test(value => condition.Accepts(member, value));
            for (var row = 0; row < isMet.Length; row++)
            {
                isMet[row] |= accepted[column.Codes[row]];
            }
        }

        rows.RemoveAll(row => !isMet[row]);
    }

    private BlockPlan Plan(RowFilter filter, long size) => Step(size, tables => new BlockPlan(tables, filter, size));

    // Between two steps another process may have begun to build the index again.
    private T Step<T>(long size, Func<IndexTables, T> step) =>
        store.Read(tables => tables.ReadSize() >= size ? step(tables) : throw IndexException.Damaged("it has shrunk"));

    private Matches Match(long number, RowFilter filter, long size, Member[] more)
    {
        Member[] needed = [Member.Type, Member.Source, .. filter.Conditions.SelectMany(each => each.Members), .. more];
        var block = Step(size, tables => tables.ReadBlock(number, needed));
        var rows = new List<int>(block.Count);
        var pending = new List<StoredRow>();
        var since = filter.Since?.UtcTicks ?? long.MinValue;
        var until = filter.Until?.UtcTicks ?? long.MaxValue;
        for (var row = 0; row < block.Count && block.PlaceOf(row) is var place && place.Seq < size; row++)
        {
            // The index knows an outcome that this query must not see yet, so the intent alone decides.
            if (place.OutcomeSeq >= size)
            {
                pending.Add(new StoredRow(place.Seq, records.Fetch(place.Seq).ToArray(), null));
            }
            else if (block.Times[row] >= since && block.Times[row] <= until)
            {
                rows.Add(row);
            }
        }

        if (block[Member.Type] is { } types
            && types.Test(type => RowFilter.IsLogRecord(type, hasSource: false) && !filter.ShowsLogRecord(type)) is var isHidden
            && isHidden.Contains(true))
        {
            rows.RemoveAll(row => isHidden[types.Codes[row]] && block.IsLogRecord(row));
        }

        Array.ForEach(filter.Conditions, condition => Narrow(rows, block, condition));
        return new Matches(block, rows, pending.FindAll(row => row.First.Length > 0 && filter.MatchesHead(row.Fields)));
    }

    /// <summary>A block's matching rows: by number, or from the log for those that were still pending.</summary>
    private sealed record Matches(Block Block, List<int> Rows, List<StoredRow> Pending);
}
