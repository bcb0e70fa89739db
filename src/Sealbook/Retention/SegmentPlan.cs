using Sealbook.Checking;
using Sealbook.Format;
using Sealbook.Verification;

namespace Sealbook.Retention;

/// <summary>The form that each record of one verified segment should have.</summary>
internal sealed class SegmentPlan
{
    private readonly SegmentReport _report;
    private readonly RecordForm[] _targets;

    /// <param name="report">The segment's check.</param>
    /// <param name="policy">The policy.</param>
    /// <param name="clockBefore">The highest time before the segment.</param>
    /// <param name="outside">For an intent that is open, or whose outcome is in a later segment: its limit.</param>
    public SegmentPlan(
        SegmentReport report,
        RetentionPolicy policy,
        DateTimeOffset clockBefore,
        Func<long, PruningLimit?> outside)
    {
        _report = report;
        var count = checked((int)(report.CommittedSize - report.FirstSeq));
        var forms = new RecordForm[count];
        var limits = new PruningLimit[count];
        var clock = clockBefore;
        VerifiedLines.Read(report, record =>
        {
            var index = record.Seq - report.FirstSeq;
            clock = DeletionAudit.Later(clock, record.Time);
            var own = new PruningLimit(record.Keep ? RecordForm.Whole : policy.FormAt(clock), record.Keep);
            forms[index] = record.Form;
            limits[index] = outside(record.Seq) is { } limit ? own.And(limit) : own;
            if (record.Of() - report.FirstSeq is >= 0 and var intent && intent < index)
            {
                limits[intent] = limits[intent].And(own);
            }
        });

        // After the policy was lengthened, a new retention record would claim it for records that it does not allow.
        var isAheadOfPolicy = forms.Where((form, i) => form > limits[i].Form).Any();
        _targets = isAheadOfPolicy ? forms : Array.ConvertAll(limits, limit => limit.Form);
        IsSettled = Enumerable.Range(0, count).All(i => limits[i].IsForever || _targets[i] == RecordForm.Stub);
        Changes = new PrunedSegment(
            report.Segment.Name,
            report.FirstSeq,
            report.CommittedSize - 1,
            CountNew(RecordForm.Summary),
            CountNew(RecordForm.Stub));

        long CountNew(RecordForm form) => Enumerable.Range(0, count).Count(i => _targets[i] == form && forms[i] != form);
    }

    public SegmentReport Report => _report;

    public PrunedSegment Changes { get; }

    public bool HasChanges => Changes.Summarized + Changes.Stubbed > 0;

    /// <summary>Whether, once this plan is carried out, no later pass can change the segment.</summary>
    public bool IsSettled { get; }

    public RecordForm FormOf(long seq) => _targets[seq - _report.FirstSeq];
}

/// <summary>How far a record may be pruned today, and whether that can never change.</summary>
internal readonly record struct PruningLimit(RecordForm Form, bool IsForever)
{
    public PruningLimit And(PruningLimit other) => new(Form < other.Form ? Form : other.Form, IsForever || other.IsForever);
}
