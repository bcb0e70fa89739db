using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Reading;
using Sealbook.Retention;
using Sealbook.Sealing;
using Sealbook.Verification;

namespace Sealbook.Query.Indexing;

/// <summary>What the check of an index found. One of the three is set.</summary>
internal sealed record IndexVerdict(string? Checked = null, string? Note = null, string? Problem = null)
{
    public VerificationReport AddTo(VerificationReport report) => report with
    {
        Checked = Checked is null ? report.Checked : [.. report.Checked, Checked],
        Notes = Note is null ? report.Notes : [.. report.Notes, Note],
        Damage = Problem is null ? null : new Damage(
            DamageKind.Index,
            null,
            $"the search index does not match the log: {Problem}. The log itself is sound, and deleting cache/ fixes this",
            $"cache/{IndexScrubber.IndexFolderName}/{IndexStore.FileName}"),
    };
}

/// <summary>
/// Builds every block again in memory, and compares. It passes over exactly what a query would not trust either: an index
/// of another log or version, and blocks whose archive has changed since.
/// </summary>
internal sealed class IndexCheck(IndexTables tables, LogSnapshot snapshot, CancellationToken cancellation)
{
    private const int Attempts = 3;

    private static readonly IndexVerdict Unused =
        new(Note: "the search index is unfinished, damaged or of another log, so the next query builds it again");

    private readonly byte[] _key = RandomNumberGenerator.GetBytes(16);
    private readonly HashSet<long> _laterOutcomes = [];
    private readonly HashSet<long> _open = [];
    private bool _isStale;
    private UInt128 _termsBalance;

    public static IndexVerdict Run(LogSite site, CancellationToken cancellation)
    {
        for (var attempt = 1; ; attempt++)
        {
            var before = ArchivesNow(site);
            var verdict = RunOnce(site, cancellation);

            // Retention may have swapped an archive while it was being read.
            if (verdict.Problem is null || attempt == Attempts || ArchivesNow(site).SequenceEqual(before))
            {
                return verdict;
            }
        }
    }

    private static ArchiveStamp[] ArchivesNow(LogSite site)
    {
        using var snapshot = LogSnapshot.Open(site);
        return IndexState.ArchivesOf(snapshot);
    }

    private static IndexVerdict RunOnce(LogSite site, CancellationToken cancellation)
    {
        try
        {
            using var store = new IndexStore(site);
            return store.Read(tables =>
            {
                var state = tables.ReadState();
                using var snapshot = LogSnapshot.Open(site);
                return new IndexCheck(tables, snapshot, cancellation).Judge(state);
            });
        }
        catch (IndexException error) when (error.IsDamage)
        {
            return Unused;
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return new IndexVerdict(Note: $"the search index was not checked: {error.Message}");
        }
    }

    private IndexVerdict Judge(IndexState state)
    {
        var archives = IndexState.ArchivesOf(snapshot);
        try
        {
            return state.IsOf(snapshot, archives) ? Compare(state, archives) : Unused;
        }
        catch (IndexException error) when (error.IsDamage)
        {
            return new IndexVerdict(Problem: error.Message);
        }
    }

    private IndexVerdict Compare(IndexState state, ArchiveStamp[] archives)
    {
        var summaries = tables.ReadSummaries();
        var stale = state.StaleBlocks(snapshot, archives, summaries);
        using var builder = new BlockBuilder(snapshot, JoinEarlier, checkJson: false);
        for (var number = 0; number < summaries.Length; number++)
        {
            cancellation.ThrowIfCancellationRequested();
            _isStale = stale.Contains(number);
            var stored = tables.ReadBlock(number, _isStale ? Block.Members : []);
            var built = builder.Rebuild(stored, state.Size, stale);
            var agrees = _isStale || (BlockSummary.Of(built) == summaries[number] && IsStored(built));
            if (!agrees)
            {
                throw IndexException.Damaged($"it hides or changes a row among records {built.Start} to {built.End - 1}");
            }

            Remember(built);
            foreach (var (term, rows) in Terms.Of(_isStale ? stored : built))
            {
                _termsBalance += Weigh(term, number, rows);
            }
        }

        tables.ScanTerms((term, block, rows) => _termsBalance -= Weigh(term, block, rows));
        if (_termsBalance != 0)
        {
            return new IndexVerdict(Problem: "its table of terms hides or miscounts a row");
        }

        var exception = stale.Count == 0 ? "" : ", apart from changed archives, which the next query indexes again";
        var records = Plural.Of(state.Size, "record");
        return new IndexVerdict(Checked: $"the search index agrees with the log's first {records}{exception}");
    }

    private bool IsStored(Block built) =>
        built.Encode().All(part => tables.ReadPart(built.Number, part.Part).SequenceEqual(part.Blob));

    private void Remember(Block built)
    {
        for (var row = 0; row < built.Count; row++)
        {
            var (seq, outcome) = built.PlaceOf(row);
            if (outcome >= built.End)
            {
                _laterOutcomes.Add(outcome);
            }
            else if (built.IsOpen(row))
            {
                _open.Add(seq);
            }
        }
    }

    private bool JoinEarlier(long of, long seq, in RecordFields outcome)
    {
        if (_laterOutcomes.Remove(seq))
        {
            return true;
        }

        // An earlier block that left this outcome out would show its operation as pending for ever.
        var wasOpen = _open.Remove(of);
        if (wasOpen && !_isStale)
        {
            throw IndexException.Damaged($"it hides the outcome of record {of}");
        }

        return wasOpen;
    }

    // Two sets are equal when the sums of their entries' hashes are, under a key that nobody could know beforehand.
    private UInt128 Weigh(long term, long block, long rows)
    {
        var hash = Sha256.Of(_key, MemoryMarshal.AsBytes([term, block, rows]));
        return MemoryMarshal.Read<UInt128>(hash);
    }
}
