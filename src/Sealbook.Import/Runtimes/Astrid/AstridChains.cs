using Sealbook.Import.Integrity;
using Sealbook.Import.Reading;
using Sealbook.Sealing;

namespace Sealbook.Import.Runtimes;

/// <summary>
/// Follows Astrid's interleaved BLAKE3 chains. Within a file each entry must follow the last of its chain. How a chain
/// goes on from file to file, and whether it reaches its signed head, is settled at the end, so their order is free.
/// </summary>
internal sealed class AstridChains(Findings findings)
{
    private const string Broken = "it does not follow the entry before it in its chain: one was removed, added or moved";

    // Null after an entry whose hash is not known.
    private readonly Dictionary<(SourceFile File, ulong Chain), Hash?> _ends = [];
    private readonly List<(SourceFile File, long Line, ulong Chain, Hash Wanted, long? Index)> _looseStarts = [];
    private readonly HashSet<Hash> _pruned = [];
    private readonly HashSet<(SourceFile File, ulong Chain)> _incomplete = [];
    private readonly Dictionary<ulong, List<Head>> _heads = [];

    /// <summary>Only an entry of an export page has an <paramref name="index"/> in its chain.</summary>
    public void Add(in SourceItem item, ulong chain, Hash previous, Hash hash, DateTimeOffset time, long? index)
    {
        var isFirst = !_ends.TryGetValue((item.File, chain), out var end);
        _ends[(item.File, chain)] = hash;
        if (_heads.TryGetValue(chain, out var heads))
        {
            foreach (var head in heads)
            {
                head.NoteEntry(item, hash, time);
            }
        }

        if (end is { } last && last != previous)
        {
            item.File.MarkAltered(item.Line, Broken);
            return;
        }

        findings.Cover("entries whose hash and link hold");
        if (isFirst && previous != default)
        {
            _looseStarts.Add((item.File, item.Line, chain, previous, index));
        }
    }

    public void AddUnknown(SourceFile file, ulong chain) => _ends[(file, chain)] = null;

    /// <summary>A signed prune receipt lets a chain start after this hash.</summary>
    public void AddPruned(Hash lastOmitted) => _pruned.Add(lastOmitted);

    /// <summary>The page says that another follows it.</summary>
    public void MarkIncomplete(ulong chain, SourceFile file) => _incomplete.Add((file, chain));

    public void Expect(SourceFile file, ulong chain, Hash hash, DateTimeOffset signedAt)
    {
        _heads.TryAdd(chain, []);
        _heads[chain].Add(new Head(file, hash, signedAt));
    }

    public void Finish()
    {
        var wanted = _looseStarts.Select(start => start.Wanted).ToHashSet();
        var found = _ends.Values.OfType<Hash>().Where(wanted.Contains).Concat(_pruned).ToHashSet();
        var unknown = _ends.Where(end => end.Value is null).Select(end => end.Key.Chain).ToHashSet();
        foreach (var (file, line, chain, _, index) in _looseStarts.Where(start => !found.Contains(start.Wanted)))
        {
            // A page's prune receipt stands after its entries, and is lost when the page is cut short.
            if (index > 0 || (index == 0 && file.HasGaps) || unknown.Contains(chain))
            {
                findings.Doubt(file, "files that start in the middle of a chain, whose earlier entries are not here");
            }
            else
            {
                file.MarkAltered(line, "the entry before it in its chain is missing, and no prune receipt accounts for that");
            }
        }

        foreach (var (chain, heads) in _heads)
        {
            heads.ForEach(head => Judge(head, chain, unknown.Contains(chain)));
        }
    }

    private void Judge(Head head, ulong chain, bool hasUnknownEnd)
    {
        if (head.IsReached)
        {
            findings.Cover("chains that reach their signed head");
        }
        else if (head.Last is var (file, line, time) && time <= head.SignedAt && !hasUnknownEnd
            && !file.HasGaps && !_incomplete.Contains((file, chain)))
        {
            file.MarkAltered(line, "its chain ends here, short of its signed head: entries were cut, or the heads are newer");
        }
        else
        {
            findings.Doubt(head.File, "signed heads whose entry is not among these files");
        }
    }

    private sealed record Head(SourceFile File, Hash Hash, DateTimeOffset SignedAt)
    {
        public bool IsReached { get; private set; }

        /// <summary>The chain's latest entry.</summary>
        public (SourceFile File, long Line, DateTimeOffset Time)? Last { get; private set; }

        public void NoteEntry(in SourceItem item, Hash hash, DateTimeOffset time)
        {
            IsReached |= Hash == hash;
            if (Last is not { } last || last.Time <= time)
            {
                Last = (item.File, item.Line, time);
            }
        }
    }
}
