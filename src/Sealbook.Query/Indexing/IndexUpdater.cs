using Sealbook.Format;
using Sealbook.Platform;
using Sealbook.Reading;

namespace Sealbook.Query.Indexing;

/// <summary>Brings the index up to date with the log: first what retention may have changed, then what is new.</summary>
internal sealed class IndexUpdater : IDisposable
{
    private const int BlocksInMemory = 16;
    private const long FirstCommit = 32 * Block.Capacity;

    private readonly IndexTables _tables;
    private readonly LogSnapshot _snapshot;
    private readonly BlockBuilder _builder;
    private readonly Dictionary<long, (Block Block, Dictionary<long, int> StoredTerms)> _changed = [];

    private IndexUpdater(IndexTables tables, LogSnapshot snapshot)
    {
        _tables = tables;
        _snapshot = snapshot;
        _builder = new BlockBuilder(snapshot, JoinEarlier, checkJson: true);
    }

    /// <summary>
    /// Call it under the store's write lock. It reads the log afresh, so it cannot bring back what retention took.
    /// </summary>
    /// <exception cref="IOException">The index cannot be written, or the log is damaged.</exception>
    public static IndexState Run(LogSite site, IndexStore store, bool fromScratch, IProgress<double>? progress = null)
    {
        using var snapshot = LogSnapshot.Open(site);
        var archives = IndexState.ArchivesOf(snapshot);
        var state = fromScratch ? null : IndexState.OrNull(() => store.Tables.ReadState());
        if (state?.IsCurrent(snapshot, archives) == true)
        {
            return state;
        }

        if (state?.IsOf(snapshot, archives) != true)
        {
            store.Reset();
            state = IndexState.Empty(snapshot);
        }

        using var updater = new IndexUpdater(store.Tables, snapshot);
        return updater.CatchUp(updater.Refresh(state, archives), progress);
    }

    /// <summary>For <see cref="AuditLogOptions.UpdateIndex"/>: true once no byte of what retention removed is left.</summary>
    public static bool Scrub(LogSite site)
    {
        try
        {
            using var store = new IndexStore(site);
            return store.Write(() =>
            {
                Run(site, store, fromScratch: false);
                store.Tables.Vacuum();
                return OpenFile.NamesIn(IndexStore.FolderOf(site)) is [IndexStore.FileName];
            });
        }
        catch (Exception error) when (error is AuditException || Disk.IsFailure(error))
        {
            // Retention then deletes the index.
            return false;
        }
    }

    public void Dispose() => _builder.Dispose();

    private IndexState Refresh(IndexState state, ArchiveStamp[] archives)
    {
        _tables.BeginUpdate();
        var stale = state.StaleBlocks(_snapshot, archives, _tables.ReadSummaries());
        while (stale.Count > 0)
        {
            var stored = _tables.ReadBlock(stale.Min, Block.Members);
            _changed[stored.Number] = (_builder.Rebuild(stored, state.Size, stale), Terms.Of(stored));
            Flush(whenOver: BlocksInMemory);
            stale.Remove(stale.Min);
        }

        return state with { Archives = archives };
    }

    // Each commit rewrites most pages of terms, so commits grow further apart. A killed build keeps half its work.
    private IndexState CatchUp(IndexState state, IProgress<double>? progress)
    {
        var start = state.Size;
        for (var size = start; size < _snapshot.Size;)
        {
            var number = size / Block.Capacity;
            if (size % Block.Capacity == 0)
            {
                _changed[number] = (new Block(number), []);
            }

            var block = Edit(number);
            _builder.Extend(block, size, _snapshot.Size);
            size = Math.Min(block.End, _snapshot.Size);
            Flush(whenOver: BlocksInMemory);
            progress?.Report((size - start) / (double)(_snapshot.Size - start));
            if (size < _snapshot.Size && size - state.Size >= Math.Max(FirstCommit, state.Size - start))
            {
                state = Commit(state.At(size, _snapshot));
                _tables.BeginUpdate();
            }
        }

        return Commit(state.At(_snapshot.Size, _snapshot));
    }

    private IndexState Commit(IndexState state)
    {
        Flush(whenOver: 0);
        _tables.Commit(state);
        return state;
    }

    private bool JoinEarlier(long of, long seq, in RecordFields outcome) => Edit(of / Block.Capacity).Join(of, seq, outcome);

    private Block Edit(long number)
    {
        if (!_changed.TryGetValue(number, out var entry))
        {
            var block = _tables.ReadBlock(number, Block.Members);
            _changed[number] = entry = (block, Terms.Of(block));
        }

        return entry.Block;
    }

    private void Flush(int whenOver)
    {
        if (_changed.Count <= whenOver)
        {
            return;
        }

        var edits = new List<(long Term, long Block, int? Rows)>();
        foreach (var (number, (block, stored)) in _changed.OrderBy(entry => entry.Key))
        {
            var terms = Terms.Of(block);
            _tables.WriteBlock(block);
            edits.AddRange(stored.Keys.Where(term => !terms.ContainsKey(term)).Select(term => (term, number, (int?)null)));
            edits.AddRange(terms.Where(term => stored.GetValueOrDefault(term.Key, -1) != term.Value)
                .Select(term => (term.Key, number, (int?)term.Value)));
        }

        // In order, so that each page is visited once.
        edits.Sort((left, right) => (left.Term, left.Block).CompareTo((right.Term, right.Block)));
        edits.ForEach(edit => _tables.WriteTerm(edit.Term, edit.Block, edit.Rows));
        _changed.Clear();
    }
}
