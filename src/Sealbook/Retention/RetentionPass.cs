using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Reading;
using Sealbook.Storage;
using Sealbook.Trust;
using Sealbook.Writing;

namespace Sealbook.Retention;

/// <summary>
/// One pass: stage the new archives, commit the record that covers them, then swap them in, oldest first. Until its
/// swap, each archive stays covered by the record that covered it before, so a crash at any step leaves a log that verifies.
/// </summary>
internal sealed class RetentionPass(WritePath log, IStoreArchiver archiver, CancellationToken cancellation)
{
    // Bounds the size of one log.retention record, and the disk that staged files take.
    private const int SegmentsPerRecord = 100;

    private LogSite Site => log.Site;

    /// <summary>What a pass would do now. It writes nothing, and counts the active segment as if it had been closed.</summary>
    public static RetentionReport Preview(
        LogSite site,
        KnownLog known,
        HeadView head,
        int stale,
        CancellationToken cancellation) =>
        LogSnapshot.Guarded(() =>
        {
            using var segments = site.Store.Snapshot();
            var plans = new RetentionPlanner(
                known,
                new RetentionPolicy(site.Settings.Retention, site.Now),
                head,
                cancellation
            ).Plan(segments, 0, head.Checkpoint.Size);
            return new RetentionReport([.. plans.Where(plan => plan.HasChanges).Select(plan => plan.Changes)], stale);
        });

    public static int CountStale(LogSite site, ChainHead head) =>
        head.State.Open.Values.Count(new RetentionPolicy(site.Settings.Retention, site.Now).IsStale);

    /// <summary>Runs the pass, and returns the first record from which a later one may still find work.</summary>
    public async Task<(RetentionReport Report, long FirstUnsettled)> RunAsync(long firstUnsettled, bool isAutomatic)
    {
        var (policy, closed, rotate) = await log
            .Committer.SubmitAsync(commit => CloseStale(commit, isAutomatic))
            .ConfigureAwait(false);
        var head = await log.Committer.SubmitAsync(commit => HeadView.Of(commit.Head), rotate).ConfigureAwait(false);
        using var segments = Site.Store.Snapshot();
        var done = new List<PrunedSegment>();
        var plans = new RetentionPlanner(log.Writer.Known, policy, head, cancellation).Plan(
            segments,
            firstUnsettled,
            head.SegmentStart);
        foreach (var batch in plans.Chunk(SegmentsPerRecord))
        {
            var changed = Array.FindAll(batch, plan => plan.HasChanges);
            await ApplyAsync(changed, policy).ConfigureAwait(false);
            done.AddRange(changed.Select(plan => plan.Changes));
            foreach (var plan in batch)
            {
                firstUnsettled =
                    plan.IsSettled && plan.Changes.FirstSeq == firstUnsettled ? plan.Changes.LastSeq + 1 : firstUnsettled;
            }
        }

        return (new RetentionReport(done, closed), firstUnsettled);
    }

    private (RetentionPolicy Policy, int Closed, bool Rotate) CloseStale(Commit commit, bool isAutomatic)
    {
        var settings = Site.Settings.Retention;
        var policy = isAutomatic
            ? RetentionPolicy.Cautious(settings, commit.State, commit.Now)
            : new RetentionPolicy(settings, commit.Now);
        var stale = commit.State.Open.Values.Where(policy.IsStale).ToList();
        commit.Abandon(stale, "it was left open, and its outcome was never recorded");
        return (policy, stale.Count, policy.NeedsRotation(commit.Head));
    }

    private async Task ApplyAsync(SegmentPlan[] plans, RetentionPolicy policy)
    {
        if (plans.Length == 0)
        {
            return;
        }

        var staged = new List<IStagedSegment>();
        try
        {
            var rewritten = Array.ConvertAll(
                plans,
                plan =>
                {
                    staged.Add(archiver.Stage(plan.Report.Segment, Site.Settings.Rotation.Compress));
                    var hash = VerifiedLines.Rewrite(plan.Report, plan.FormOf, keepSignatures: false, staged[^1], cancellation);
                    return new RewrittenSegment(
                        plan.Changes.FirstSeq,
                        plan.Changes.LastSeq,
                        hash,
                        plan.Changes.Summarized,
                        plan.Changes.Stubbed);
                });
            await log
                .Committer.SubmitAsync(commit =>
                    commit.Now >= policy.Now
                        ? commit.Add(
                            Draft.Own(
                                EventTypes.Retention,
                                commit.Now,
                                json => RetentionRecord.WriteMembers(
                                    json, policy.Settings.SummarizeAfterDays, policy.Settings.KeepDays, rewritten)))
                        : throw AuditException.WriteFailed("the clock was set back during retention, so nothing was pruned"))
                .ConfigureAwait(false);

            var scrubber = new IndexScrubber(Site);
            scrubber.Expect();
            staged.ForEach(segment => segment.Swap());
            scrubber.ScrubIfExpected();
        }
        finally
        {
            staged.ForEach(segment => segment.Dispose());
        }
    }
}
