using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.History;
using Sealbook.Platform;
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

    /// <summary>
    /// Takes what a preview needs from the head, and returns the slow part, which needs no lock. That writes nothing, and
    /// counts the active segment as if it had been closed.
    /// </summary>
    public static Func<RetentionReport> PreparePreview(
        LogSite site,
        KnownLog known,
        ChainHead head,
        ClockTrust trust,
        CancellationToken cancellation)
    {
        var policy = RetentionPolicy.AskedFor(site, head.State, site.Now, trust);
        var stale = head.State.Open.Values.Count(policy.IsStale);
        var view = HeadView.Of(head);
        return () => LogSnapshot.Guarded(() =>
        {
            using var segments = site.Store.Snapshot();
            var plans = new RetentionPlanner(known, policy, view, cancellation).Plan(segments, 0, view.Checkpoint.Size);
            List<PrunedSegment> changes = [.. plans.Where(plan => plan.HasChanges).Select(plan => plan.Changes)];
            return new RetentionReport(changes, stale) { Warnings = policy.Warnings };
        });
    }

    /// <summary>Runs the pass, and returns the first record from which a later one may still find work.</summary>
    /// <param name="firstUnsettled">Where to start.</param>
    /// <param name="trust">Null when nobody asked for the pass.</param>
    public async Task<(RetentionReport Report, long FirstUnsettled)> RunAsync(long firstUnsettled, ClockTrust? trust)
    {
        var (policy, closed, rotate) = await log.Committer.SubmitAsync(commit => Begin(commit, trust)).ConfigureAwait(false);
        var head = await log.Committer.SubmitAsync(commit => HeadView.Of(commit.Head), rotate).ConfigureAwait(false);
        using var segments = Site.Store.Snapshot();
        var done = new List<PrunedSegment>();
        var planner = new RetentionPlanner(log.Writer.Known, policy, head, cancellation);
        foreach (var batch in planner.Plan(segments, firstUnsettled, head.SegmentStart).Chunk(SegmentsPerRecord))
        {
            var changed = Array.FindAll(batch, plan => plan.HasChanges);
            await ApplyAsync(changed, policy).ConfigureAwait(false);
            done.AddRange(changed.Select(plan => plan.Changes));
            foreach (var plan in batch)
            {
                if (plan.IsSettled && plan.Changes.FirstSeq == firstUnsettled)
                {
                    firstUnsettled = plan.Changes.LastSeq + 1;
                }
            }
        }

        return (new RetentionReport(done, closed) { Warnings = policy.Warnings }, firstUnsettled);
    }

    private (RetentionPolicy Policy, int Closed, bool Rotate) Begin(Commit commit, ClockTrust? trust)
    {
        var uptime = Uptime.Beside(Site.Time);
        var policy = trust is { } asked
            ? RetentionPolicy.AskedFor(Site, commit.State, commit.Now, asked)
            : RetentionPolicy.Automatic(Site.Settings.Retention, commit.State, commit.Now, uptime);
        if (policy.ConfirmsClock)
        {
            commit.Add(Draft.Own(EventTypes.Clock, commit.Now, json => json.Add(ClockRecord.Confirmed, true).AddUptime(uptime)));
        }

        var stale = commit.State.Open.Values.Where(policy.IsStale).ToList();
        commit.Guard.Abandon(stale, "it was left open, and its outcome was never recorded");
        return (policy, stale.Count, policy.NeedsRotation(commit.Head));
    }

    private static long AddRecord(Commit commit, RetentionPolicy policy, RewrittenSegment[] rewritten)
    {
        if (commit.Now < policy.Now)
        {
            throw AuditException.WriteFailed("the clock was set back during retention, so nothing was pruned");
        }

        return commit.Add(Draft.Own(EventTypes.Retention, commit.Now, json => RetentionRecord.WriteMembers(
                                    json, policy.Settings.SummarizeAfterDays, policy.Settings.KeepDays, rewritten)));
    }

    private RewrittenSegment Rewrite(SegmentPlan plan, List<IStagedSegment> staged)
    {
        staged.Add(archiver.Stage(plan.Report.Segment, Site.Settings.Rotation.Compress));
        var hash = VerifiedLines.Rewrite(plan.Report, plan.FormOf, keepSignatures: false, staged[^1], cancellation);
        var changes = plan.Changes;
        return new RewrittenSegment(changes.FirstSeq, changes.LastSeq, hash, changes.Summarized, changes.Stubbed);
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
            var rewritten = Array.ConvertAll(plans, plan => Rewrite(plan, staged));
            await log.Committer.SubmitAsync(commit => AddRecord(commit, policy, rewritten)).ConfigureAwait(false);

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
