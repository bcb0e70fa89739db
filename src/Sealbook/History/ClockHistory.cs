using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Platform;

namespace Sealbook.History;

/// <summary>
/// How much time is known to have passed, folded from the records alone. A <c>ts</c> is only a claim. Between two records
/// that carry the uptime of one boot, the uptime counts. Elsewhere the clock is believed for one short step at a time, which
/// is what use from day to day looks like. The rest of its way is a gap, in which no record ages until a person confirms it.
/// </summary>
internal sealed class ClockHistory
{
    // A weekend with the machine off.
    private static readonly TimeSpan LongestStep = TimeSpan.FromDays(3);

    // Drift between the two clocks, and between the machines of a fleet. It is within what the verifier allows.
    private static readonly TimeSpan Tolerance = TimeSpan.FromMinutes(2);

    private static readonly TimeSpan ReadingInterval = TimeSpan.FromDays(1);

    // The first clock of a younger log may as well be the wrong one, as on a machine that starts before it has the time.
    private static readonly TimeSpan Established = TimeSpan.FromHours(1);

    private const int MaxGaps = 16;

    private ClockMark _highest;

    // The furthest point of a clock that runs well behind the highest ts: set back, or put right after a jump.
    private ClockMark? _behind;
    private Reading _reading = new(null, default, default);
    private ClockGap[] _gaps = [];
    private TimeSpan _elapsed;

    /// <summary>The highest <c>ts</c> so far.</summary>
    public DateTimeOffset Highest => _highest.Time;

    /// <summary>Whether the log is old enough for its earlier clock to count for more than a later one.</summary>
    public bool IsEstablished => _elapsed >= Established;

    public static ClockHistory Read(JsonElement state)
    {
        if (state.Optional("time") is not { } time)
        {
            return ReadWithoutEvidence(state);
        }

        return new ClockHistory
        {
            _highest = new ClockMark(state.Time("clock"), time.Span("elapsedAtClock")),
            _elapsed = time.Span("elapsed"),
            _behind = time.Optional("behind") is { } behind ? ClockMark.Read(behind) : null,
            _reading = Reading.Read(time.GetProperty("reading")),
            _gaps = [.. time.Items("gaps").Select(ClockGap.Read)],
        };
    }

    public JsonBuffer WriteMembers(JsonBuffer state)
    {
        state.Add("clock", Highest).Name("time"u8).StartObject().AddSpan("elapsed", _elapsed)
            .AddSpan("elapsedAtClock", _highest.Elapsed).AddObject("reading", _reading, Reading.Write)
            .AddObjects("gaps", _gaps, ClockGap.Write);
        _behind?.WriteMembers(state.Name("behind"u8).StartObject()).EndObject();
        return state.EndObject();
    }

    /// <summary>Takes in the next record.</summary>
    public void Apply(long seq, DateTimeOffset time, in RecordFields fields)
    {
        if (seq == 0)
        {
            _highest = new ClockMark(time, TimeSpan.Zero);
            _reading = new Reading(null, time, _highest);
        }

        Step(time);
        var mayHoldEvidence = fields.Unquoted(Member.Type).StartsWith("log."u8)
            && (fields.IsOwn(EventTypes.Created) || fields.IsOwn(EventTypes.Segment) || fields.IsOwn(EventTypes.Clock));
        if (!mayHoldEvidence)
        {
            return;
        }

        var evidence = fields.Element(Member.Params);
        var uptime = ClockRecord.ReadUptime(evidence);
        Measure(time, uptime);
        if (evidence.Flag(ClockRecord.Confirmed))
        {
            Confirm(time, uptime);
        }
    }

    /// <summary>Whether a commit should record the uptime, because no opening of a segment has for a day.</summary>
    public bool IsReadingDue(DateTimeOffset now) => (now - _reading.At).Duration() > ReadingInterval;

    /// <summary>A copy, as it would be after a record written now.</summary>
    public ClockHistory At(DateTimeOffset now, Uptime? uptime)
    {
        var copy = (ClockHistory)MemberwiseClone();
        copy.Step(now);
        copy.Measure(now, uptime);
        return copy;
    }

    /// <summary>A record is known to be that old if the highest <c>ts</c> up to it is no later than this.</summary>
    public DateTimeOffset KnownOlderThan(TimeSpan age)
    {
        var then = _elapsed - age;
        var cutoff = new ClockMark(Highest, _elapsed).TimeAt(then);
        var ceiling = DateTimeOffset.MaxValue;
        for (var i = _gaps.Length - 1; i >= 0; i--)
        {
            var gap = _gaps[i];
            var withoutGap = new ClockMark(gap.From, gap.Elapsed).TimeAt(then);
            if (cutoff < gap.To)
            {
                cutoff = Earlier(withoutGap, gap.To.AddTicks(-1));
            }

            // Were the clock put right later, whatever had been pruned by its wrong dates would fail verification.
            if (gap.IsLeap)
            {
                ceiling = Earlier(ceiling, withoutGap);
            }
        }

        return Earlier(cutoff, ceiling);
    }

    /// <summary>The same for a record's own <c>ts</c>, which is too early if the clock was behind.</summary>
    public DateTimeOffset KnownBegunBefore(TimeSpan age)
    {
        var then = _elapsed - age;
        var cutoff = KnownOlderThan(age);
        return _behind is { } behind && behind.Elapsed > then ? Earlier(cutoff, behind.TimeAt(then)) : cutoff;
    }

    /// <summary>The latest gap that began before <paramref name="now"/>.</summary>
    public ClockGap? LastGapBefore(DateTimeOffset now) => Array.FindLast(_gaps, gap => gap.From < now);

    /// <summary>Whether the uptime disproves a gap that bears on the last <paramref name="span"/> of time.</summary>
    public bool IsDisprovedWithin(TimeSpan span) =>
        Array.Exists(_gaps, gap => gap.IsDisproved && (gap.IsLeap || _elapsed - gap.Elapsed < span));

    public static DateTimeOffset Earlier(DateTimeOffset one, DateTimeOffset other) => one < other ? one : other;

    // The first release kept only the highest ts and the last jump of over a week.
    private static ClockHistory ReadWithoutEvidence(JsonElement state)
    {
        var highest = state.Time("clock");
        var history = new ClockHistory { _elapsed = Established };
        if (state.Optional("jump") is { } jump)
        {
            history._gaps = [ClockGap.Unproven(jump.Time("from"), jump.Time("to"), Established)];
            history._elapsed += highest - jump.Time("to");
        }

        history._highest = new ClockMark(highest, history._elapsed);
        history._reading = new Reading(null, highest, history._highest);
        return history;
    }

    private static TimeSpan Shorter(TimeSpan one, TimeSpan other) => one < other ? one : other;

    private void Step(DateTimeOffset time)
    {
        if (time > Highest)
        {
            StepAhead(time);
        }
        else if (Highest - time > LongestStep)
        {
            StepBehind(time);
        }
    }

    private void StepAhead(DateTimeOffset time)
    {
        var before = new ClockMark(Highest, _elapsed);
        var step = time - Highest;
        RaiseElapsed(_highest.Elapsed + Shorter(step, LongestStep));
        _highest = new ClockMark(time, _elapsed);
        if (step - (_elapsed - before.Elapsed) > Tolerance)
        {
            AddGap(ClockGap.Unproven(before.Time, time, before.Elapsed));
        }
    }

    // Each of the two clocks counts from its own mark, so machines that take turns do not count the same time twice.
    private void StepBehind(DateTimeOffset time)
    {
        if (_behind is not { } last || (time - last.Time).Duration() > LongestStep)
        {
            _behind = new ClockMark(time, _elapsed);
        }
        else if (time > last.Time)
        {
            RaiseElapsed(last.Elapsed + (time - last.Time));
            _behind = new ClockMark(time, _elapsed);
        }
    }

    private void RaiseElapsed(TimeSpan elapsed)
    {
        if (elapsed > _elapsed)
        {
            _elapsed = elapsed;
        }
    }

    private void Measure(DateTimeOffset time, Uptime? uptime)
    {
        if (uptime is null)
        {
            return;
        }

        if (_reading.Uptime is { } earlier && earlier.Boot == uptime.Boot && earlier.Seconds <= uptime.Seconds)
        {
            ReplaceStepsSince(_reading.Highest, TimeSpan.FromSeconds(uptime.Seconds - earlier.Seconds));
            _behind = Highest - time > LongestStep ? new ClockMark(time, _elapsed) : NoLaterThanNow(_behind);
        }

        _reading = new Reading(uptime, time, new ClockMark(Highest, _elapsed));
    }

    private ClockMark? NoLaterThanNow(ClockMark? mark) =>
        mark?.Elapsed > _elapsed ? mark.Value with { Elapsed = _elapsed } : mark;

    private void ReplaceStepsSince(ClockMark start, TimeSpan measured)
    {
        var excess = Highest - start.Time - measured;
        _elapsed = start.Elapsed + measured;
        _highest = new ClockMark(Highest, _elapsed);
        _gaps = Array.FindAll(_gaps, gap => gap.From < start.Time);
        if (excess > Tolerance)
        {
            AddGap(ClockGap.Measured(start.Time, Highest, start.Elapsed, excess));
        }
    }

    // A person has said that it is this time now. That says nothing for the records that are dated later.
    private void Confirm(DateTimeOffset now, Uptime? uptime)
    {
        _gaps = now < Highest - Tolerance ? [ClockGap.Unproven(now, Highest, _elapsed)] : [];
        _reading = new Reading(uptime, now, new ClockMark(Highest, _elapsed));
    }

    private void AddGap(ClockGap gap)
    {
        _gaps = [.. _gaps, gap];
        if (_gaps.Length > MaxGaps)
        {
            var first = Enumerable.Range(0, MaxGaps).MinBy(CostOfJoining);
            _gaps = [.. _gaps[..first], _gaps[first].Through(_gaps[first + 1]), .. _gaps[(first + 2)..]];
        }
    }

    // Joining two gaps delays the records between them, which matters less the older they are.
    private double CostOfJoining(int first)
    {
        var end = first + 2 < _gaps.Length ? _gaps[first + 2].Elapsed : _elapsed;
        return (end - _gaps[first].Elapsed) / (_elapsed - end + LongestStep);
    }

    /// <summary>The last record that carried the uptime: its own time, and where the log stood then.</summary>
    private sealed record Reading(Uptime? Uptime, DateTimeOffset At, ClockMark Highest)
    {
        public static Reading Read(JsonElement json) => new(ClockRecord.ReadUptime(json), json.Time("at"), ClockMark.Read(json));

        public static JsonBuffer Write(Reading reading, JsonBuffer json) =>
            reading.Highest.WriteMembers(json.Add("at", reading.At)).AddUptime(reading.Uptime);
    }
}
