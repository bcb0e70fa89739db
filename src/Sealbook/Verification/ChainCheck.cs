using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using Sealbook.Checking;
using Sealbook.Sealing;
using Sealbook.Storage;

namespace Sealbook.Verification;

/// <summary>Checks consecutive segments in parallel, then that each continues the one before it.</summary>
internal sealed class ChainCheck
{
    private ChainCheck(List<SegmentReport> reports, List<SegmentReport> twins)
    {
        Reports = reports;
        Twins = twins;
    }

    public List<SegmentReport> Reports { get; }

    /// <summary>Compressed forms that stand beside a plain one.</summary>
    public List<SegmentReport> Twins { get; }

    public Damage? Damage { get; private set; }

    public long? TornLength { get; private set; }

    public static ChainCheck Run(IReadOnlyList<Segment> segments, CheckPlan plan, Checkpoint? anchor)
    {
        Segment[] all = [.. segments, .. segments.Select(segment => segment.Twin).OfType<Segment>()];
        var reports = new SegmentReport[all.Length];
        try
        {
            // The active segment has the most signatures, so it starts first.
            var order = Partitioner.Create(Enumerable.Range(0, all.Length).Reverse(), EnumerablePartitionerOptions.NoBuffering);
            var options = new ParallelOptions
            {
                MaxDegreeOfParallelism = Environment.ProcessorCount,
                CancellationToken = plan.Cancellation,
            };
            Parallel.ForEach(order, options, index => reports[index] = SegmentCheck.Run(all[index], plan));
        }
        catch (AggregateException error)
        {
            ExceptionDispatchInfo.Throw(error.Flatten().InnerExceptions[0]);
        }

        var check = new ChainCheck([.. reports[..segments.Count]], [.. reports[segments.Count..]]);
        check.JudgeTail(anchor);
        check.Damage = check.FirstDamage() ?? AnchorCheck.Compare(check.Reports, anchor);
        return check;
    }

    private void JudgeTail(Checkpoint? anchor)
    {
        var last = Reports[^1];
        TornLength = TornTail.Find(last.Segment, last, anchor);
        if (TornLength is not null)
        {
            last.DropTornTail();
        }
        else if (last.Damage?.Kind == DamageKind.MissingSignature && anchor?.Size > last.Edge.Size)
        {
            last.Damage = AnchorCheck.Cut(last, anchor.Value, "the anchor");
        }
    }

    private Damage? FirstDamage()
    {
        for (var i = 0; i < Reports.Count; i++)
        {
            var twin = Twins.Find(candidate => candidate.Segment == Reports[i].Segment.Twin);
            var joint = i > 0 ? Joint(Reports[i - 1], Reports[i]) : null;
            if ((joint ?? Reports[i].Damage ?? TwinDamage(Reports[i], twin)) is { } damage)
            {
                return damage;
            }
        }

        return null;
    }

    /// <summary>Null when the segment opens properly, at <paramref name="expected"/>.</summary>
    public Damage? Misplaced(SegmentReport next, long expected)
    {
        if (next.Opening is null)
        {
            return Found(next.Damage!.Kind, next.Damage.Message);
        }

        if (next.FirstSeq == expected)
        {
            return null;
        }

        if (next.FirstSeq < expected)
        {
            return Found(DamageKind.Repeated, $"this file repeats the log from seq {next.FirstSeq}");
        }

        return Reports.Find(other => other.Opening?.Edge.Size == expected) is { } swapped
            ? Found(DamageKind.Missing, $"the archives are out of order: {swapped.Segment.Name} belongs here")
            : Found(DamageKind.Missing, $"records {expected} to {next.FirstSeq - 1} are missing before this file");

        Damage Found(DamageKind kind, string message) => new(kind, expected, message, next.Segment.Name, 1);
    }

    private Damage? Joint(SegmentReport before, SegmentReport next)
    {
        if (Misplaced(next, before.Edge.Size) is { } misplaced)
        {
            return misplaced;
        }

        var opening = next.Opening!;
        var continues = opening.Edge.SameAs(before.Edge) && opening.Prev == before.LastLeaf && opening.Vkey == before.LastVkey;
        return continues
            ? null
            : next.At(next.FirstSeq, DamageKind.Altered, $"this segment does not continue {before.Segment.Name}");
    }

    private static Damage? TwinDamage(SegmentReport plain, SegmentReport? twin)
    {
        if (twin is null || twin.Damage is not null)
        {
            return twin?.Damage;
        }

        return twin.FirstSeq == plain.FirstSeq && twin.Edge.SameAs(plain.Edge)
            ? null
            : twin.At(twin.FirstSeq, DamageKind.Altered, $"this file does not hold the same records as {plain.Segment.Name}");
    }
}
