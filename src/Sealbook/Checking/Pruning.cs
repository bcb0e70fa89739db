using Sealbook.Format;

namespace Sealbook.Checking;

/// <summary>
/// An outcome whose intent is in an earlier segment. <c>Clock</c> is the highest time in its own segment up to it.
/// </summary>
internal readonly record struct LateOutcome(long Seq, long Of, DateTimeOffset Clock, bool Keep);

/// <summary>What retention has removed from one segment, and how young the youngest of it is.</summary>
internal sealed class Pruning
{
    // Where each run of one form starts. Years of stubs then take no memory.
    private readonly List<long> _runStarts = [];
    private readonly List<RecordForm> _runForms = [];
    private readonly (DateTimeOffset Clock, long Seq)?[] _youngest = new (DateTimeOffset, long)?[3];
    private readonly long[] _counts = new long[3];
    private long _firstSeq = -1;

    /// <summary>The highest <c>ts</c> in the segment.</summary>
    public DateTimeOffset Clock { get; private set; }

    public long? FirstPruned { get; private set; }

    /// <summary>The first pruned record that is kept, or is the intent of a kept outcome.</summary>
    public long? FirstKeptButPruned { get; private set; }

    public List<LateOutcome> LateOutcomes { get; } = [];

    public long CountOf(RecordForm form) => _counts[(int)form];

    public (DateTimeOffset Clock, long Seq)? YoungestOf(RecordForm form) => _youngest[(int)form];

    public void Observe(in RecordLine record)
    {
        if (_firstSeq < 0)
        {
            _firstSeq = record.Seq;
        }

        if (record.Time > Clock)
        {
            Clock = record.Time;
        }

        _counts[(int)record.Form]++;
        if (_runForms.Count == 0 || _runForms[^1] != record.Form)
        {
            _runStarts.Add(record.Seq);
            _runForms.Add(record.Form);
        }

        if (record.Form != RecordForm.Whole)
        {
            FirstPruned ??= record.Seq;
            AgeFrom(record.Seq, Clock, record.Keep);
        }

        var of = record.Of();
        if (of >= _firstSeq && FirstPruned is not null && of < record.Seq)
        {
            AgeFrom(of, Clock, record.Keep);
        }
        else if (of >= 0 && of < _firstSeq)
        {
            LateOutcomes.Add(new LateOutcome(record.Seq, of, Clock, record.Keep));
        }
    }

    /// <summary>
    /// Notes that record <paramref name="seq"/> is only as old as <paramref name="clock"/>, or may never be pruned.
    /// </summary>
    public void AgeFrom(long seq, DateTimeOffset clock, bool keep)
    {
        var run = _runStarts.BinarySearch(seq);
        var form = _runForms[run < 0 ? ~run - 1 : run];
        if (form == RecordForm.Whole)
        {
            return;
        }

        if (keep)
        {
            FirstKeptButPruned = Math.Min(seq, FirstKeptButPruned ?? seq);
        }

        if (_youngest[(int)form] is not { } youngest || youngest.Clock < clock)
        {
            _youngest[(int)form] = (clock, seq);
        }
    }

    public void ForgetFrom(long seq)
    {
        LateOutcomes.RemoveAll(outcome => outcome.Seq >= seq);
        FirstPruned = FirstPruned < seq ? FirstPruned : null;
    }
}
