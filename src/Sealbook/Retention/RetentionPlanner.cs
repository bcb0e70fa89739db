using Sealbook.Checking;
using Sealbook.Format;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Trust;
using Sealbook.Verification;
using Sealbook.Writing;

namespace Sealbook.Retention;

/// <summary>What a writer knew under the lock: the authenticated end of the log, and the intents that were open.</summary>
internal sealed record HeadView(Checkpoint Checkpoint, long SegmentStart, HashSet<long> OpenIntents)
{
    public static HeadView Of(ChainHead head) =>
        new(head.Checkpoint, head.SegmentStart, [.. head.State.Open.Values.Select(open => open.Seq)]);
}

/// <summary>Verifies the segments that retention could still change, and works out what it may take from each.</summary>
internal sealed class RetentionPlanner(KnownLog known, RetentionPolicy policy, HeadView head, CancellationToken cancellation)
{
    /// <summary>
    /// One plan for each segment from the one that starts at <paramref name="firstSeq"/>, for as long as they are old
    /// enough and start before <paramref name="endSeq"/>.
    /// </summary>
    /// <exception cref="AuditException">Those segments, or any after them, do not verify.</exception>
    public IEnumerable<SegmentPlan> Plan(SegmentList all, long firstSeq, long endSeq)
    {
        var segments = all.Skip(all.IndexOf(firstSeq)).ToList();
        var isAllYoung = RecordLine.TryParse(segments[0].FirstLine(), out var first)
            && policy.FormAt(first.Time) == RecordForm.Whole;
        if (segments[0].FirstSeq >= endSeq || isAllYoung)
        {
            return [];
        }

        // Reaching the writer's own root authenticates every segment before it, whatever key they claim.
        var check = new CheckPlan(known.SigningKeys.FindChecker, [head.Checkpoint.Size])
        {
            HashContent = true,
            Cancellation = cancellation,
        };
        var chain = ChainCheck.Run(segments, check, head.Checkpoint);
        var missingStart = chain.Reports[0].FirstSeq > firstSeq ? chain.Misplaced(chain.Reports[0], firstSeq) : null;
        var damage = missingStart ?? chain.Damage ?? new DeletionAudit(DateTimeOffset.MaxValue.AddDays(-1)).Run(chain);
        if (damage is not null)
        {
            throw VerifiedLines.Refusal(damage);
        }

        var clocks = DeletionAudit.ClocksBefore(chain.Reports);
        var limits = LimitsFromOutside(chain, clocks);
        return chain
            .Reports.TakeWhile(report => report.FirstSeq < endSeq && policy.FormAt(clocks[report.FirstSeq]) != RecordForm.Whole)
            .Select(report => new SegmentPlan(
                report,
                policy,
                clocks[report.FirstSeq],
                seq => limits.TryGetValue(seq, out var limit) ? limit : null));
    }

    private Dictionary<long, PruningLimit> LimitsFromOutside(ChainCheck chain, Dictionary<long, DateTimeOffset> clocks)
    {
        var limits = head.OpenIntents.ToDictionary(seq => seq, _ => new PruningLimit(RecordForm.Whole, IsForever: false));
        foreach (var report in chain.Reports)
        {
            foreach (var outcome in report.Pruning.LateOutcomes)
            {
                var clock = DeletionAudit.Later(outcome.Clock, clocks[report.FirstSeq]);
                limits.TryAdd(outcome.Of, new PruningLimit(outcome.Keep ? RecordForm.Whole : policy.FormAt(clock), outcome.Keep));
            }
        }

        return limits;
    }
}
