using Sealbook.Checking;
using Sealbook.Format;

namespace Sealbook.Verification;

/// <summary>
/// Proves that each summary and stub was allowed. A signature alone does not: the holder of the key could sign a
/// retention record for anything. So ages are checked by the policy in that record and by the verifier's own clock.
/// </summary>
internal sealed class DeletionAudit(DateTimeOffset now, int minWholeDays = 0, int minKeepDays = 0)
{
    // Between the machine that pruned and the one that verifies.
    private static readonly TimeSpan ClockSkew = TimeSpan.FromMinutes(5);

    public Damage? Run(ChainCheck chain)
    {
        var passes = chain.Reports.SelectMany(report => report.Retentions)
            .SelectMany(pass => pass.Segments.Select(segment => (Pass: pass, Segment: segment)))
            .ToLookup(entry => entry.Segment.FirstSeq);
        var late = chain
            .Reports.SelectMany(report => report.Pruning.LateOutcomes.Select(outcome => (Outcome: outcome, Report: report)))
            .OrderBy(entry => entry.Outcome.Of)
            .ToList();
        var lateIntents = late.ConvertAll(entry => entry.Outcome.Of);
        var clocksBefore = ClocksBefore(chain.Reports);
        foreach (var report in chain.Reports.Concat(chain.Twins).Where(report => report.Pruning.FirstPruned is not null))
        {
            var first = lateIntents.BinarySearch(report.FirstSeq);
            var ofThisSegment = late.Skip(first < 0 ? ~first : first).TakeWhile(entry => entry.Outcome.Of < report.CommittedSize);
            foreach (var (outcome, home) in ofThisSegment)
            {
                report.Pruning.AgeFrom(outcome.Of, Later(outcome.Clock, clocksBefore[home.FirstSeq]), outcome.Keep);
            }

            if (Judge(report, clocksBefore[report.FirstSeq], [.. passes[report.FirstSeq]]) is { } damage)
            {
                return damage;
            }
        }

        return null;
    }

    /// <summary>For each segment's first <c>seq</c>, the highest time before it.</summary>
    public static Dictionary<long, DateTimeOffset> ClocksBefore(List<SegmentReport> reports)
    {
        var clocks = new Dictionary<long, DateTimeOffset>();
        var clock = reports[0].Opening!.Clock;
        foreach (var report in reports)
        {
            clocks[report.FirstSeq] = clock;
            clock = Later(clock, report.Pruning.Clock);
        }

        return clocks;
    }

    public static DateTimeOffset Later(DateTimeOffset one, DateTimeOffset other) => one > other ? one : other;

    private static Damage Illegal(SegmentReport report, long seq, string message) =>
        report.At(seq, DamageKind.IllegalDeletion, message);

    private Damage? Judge(
        SegmentReport report,
        DateTimeOffset clockBefore,
        List<(RetentionRecord Pass, RewrittenSegment Segment)> passes)
    {
        if (report.Pruning.FirstKeptButPruned is { } kept)
        {
            return Illegal(
                report,
                kept,
                "this record was pruned, but it is kept for ever or is the intent of an outcome that is");
        }

        var verdicts = passes
            .Where(entry => entry.Segment.LastSeq == report.CommittedSize - 1 && entry.Segment.Sha256 == report.ContentHash)
            .Select(entry => TooYoung(report, clockBefore, entry.Pass, RecordForm.Stub, entry.Pass.DaysFor(RecordForm.Stub))
                ?? TooYoung(report, clockBefore, entry.Pass, RecordForm.Summary, entry.Pass.DaysFor(RecordForm.Summary)))
            .ToList();
        if (verdicts.Count == 0)
        {
            var first = report.Pruning.FirstPruned!.Value;
            return Illegal(report, first, "this segment has pruned records, but no retention record covers its content");
        }

        var isAllowedByOnePass = verdicts.Contains(null);
        if (!isAllowedByOnePass)
        {
            return verdicts[0];
        }

        return passes.Select(entry => BreaksMinimum(report, clockBefore, entry.Pass, entry.Segment))
            .FirstOrDefault(found => found is not null);
    }

    // A later pass covers what an earlier one deleted, so the minimum is held against each pass with a shorter policy.
    private Damage? BreaksMinimum(SegmentReport report, DateTimeOffset clockBefore, RetentionRecord pass, RewrittenSegment done)
    {
        var isCovering = done.Sha256 == report.ContentHash;
        return Check(RecordForm.Stub, Math.Max(minKeepDays, minWholeDays), isCovering || done.Stubbed > 0, RecordForm.Stub)
            ?? Check(RecordForm.Summary, minWholeDays, isCovering || done.Summarized > 0, RecordForm.Summary)
            ?? Check(RecordForm.Summary, minWholeDays, !isCovering && done.Summarized > 0, RecordForm.Stub);

        Damage? Check(RecordForm made, int days, bool applies, RecordForm formNow)
        {
            if (!applies || pass.DaysFor(made) >= days)
            {
                return null;
            }

            var damage = TooYoung(report, clockBefore, pass, formNow, days, "the minimum that you set");
            if (damage is null || isCovering)
            {
                return damage;
            }

            return Illegal(
                report,
                damage.Seq!.Value,
                $"retention (seq {pass.Seq}) pruned this segment by a policy of {pass.DaysFor(made)} days, below the minimum of "
                + $"{days} that you set, and a later pass hides which records it took");
        }
    }

    private Damage? TooYoung(
        SegmentReport report,
        DateTimeOffset clockBefore,
        RetentionRecord pass,
        RecordForm form,
        int days,
        string rule = "its policy")
    {
        if (report.Pruning.YoungestOf(form) is not var (clock, seq))
        {
            return null;
        }

        clock = Later(clock, clockBefore);
        var needed = TimeSpan.FromDays(days);
        var limit = $"{rule} is {days} days";
        var ageThen = pass.Time - clock;
        if (ageThen < needed)
        {
            return Illegal(
                report, seq, $"retention (seq {pass.Seq}) pruned this record at {ageThen.TotalDays:0.#} days old, and {limit}");
        }

        var ageNow = now - clock;
        if (ageNow + ClockSkew < needed)
        {
            return Illegal(
                report,
                seq,
                $"this record is pruned, but by this machine's clock it is {ageNow.TotalDays:0.#} days old, and {limit}");
        }

        return null;
    }
}
