using System.Text.Json;
using System.Text.Unicode;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Reading;

namespace Sealbook.Query.Rows;

/// <summary>
/// A run of records in memory, found by <c>seq</c>. In a damaged log it holds whatever is still well formed, even lines
/// that are out of order, and reports the rest.
/// </summary>
/// <param name="snapshot">The log.</param>
/// <param name="onGap">Told the first and last <c>seq</c> of each run that is missing or malformed.</param>
/// <param name="checkJson">False when the caller learns in another way whether the lines are what was written.</param>
internal sealed class RecordWindow(LogSnapshot snapshot, Action<long, long> onGap, bool checkJson = true) : IDisposable
{
    public const int Capacity = 1024;

    // A record can be hundreds of kilobytes, so memory is bounded in bytes too.
    private const int MaxBytes = 8 * 1024 * 1024;

    // This many lines in a row from beyond the window show that what it lacks is not merely out of place.
    private const int Overshoot = 8;
    private const int StepOverCorruption = 64;

    private readonly JsonBuffer _lines = new(4096);
    private readonly (int Start, int Length, bool IsStub)[] _slots = new (int, int, bool)[Capacity];
    private RecordCursor _cursor = snapshot.Cursor();
    private int _missing;

    public long Start { get; private set; }

    public long End { get; private set; }

    /// <summary>The record's line. Empty when it is a stub, or is missing.</summary>
    public ReadOnlySpan<byte> this[long seq] => _slots[seq - Start].IsStub ? default : LineOrStub(seq);

    public ReadOnlySpan<byte> LineOrStub(long seq) => _lines.Span.Slice(_slots[seq - Start].Start, _slots[seq - Start].Length);

    /// <summary>Loads one record, and returns it as the indexer does.</summary>
    public ReadOnlySpan<byte> Fetch(long seq)
    {
        Load(seq, seq + 1);
        return this[seq];
    }

    /// <summary>
    /// Reads records ahead in the log's order, so that each compressed block is inflated once. The result gives each
    /// as <see cref="Fetch"/> would, in any order.
    /// </summary>
    public Func<long, byte[]> FetchAll(IEnumerable<long> seqs)
    {
        var lines = new Dictionary<long, byte[]>();
        var bytes = 0L;
        foreach (var seq in seqs.Order().TakeWhile(_ => bytes < MaxBytes))
        {
            bytes += (lines[seq] = Fetch(seq).ToArray()).Length;
        }

        return seq => lines.GetValueOrDefault(seq) ?? Fetch(seq).ToArray();
    }

    /// <summary>Loads the records from <paramref name="last"/> back to <paramref name="start"/>, or as many as fit.</summary>
    public void LoadBack(long start, long last)
    {
        Load(Math.Max(start, last - (last % Capacity)), last + 1);
        while (End <= last)
        {
            Load(Math.Max(Start + 1, last - ((End - Start) / 2)), last + 1);
        }
    }

    /// <summary>Loads the records from <paramref name="start"/> up to <paramref name="end"/>, or as many as fit.</summary>
    public void Load(long start, long end)
    {
        Start = start;
        End = Math.Min(end, start + Capacity);
        _missing = (int)(End - Start);
        _slots.AsSpan(0, _missing).Clear();
        _lines.Rewind();
        FillFrom(Start);
        if (_missing > 0)
        {
            // Reading on from the last place may have met corrupt data, or passed a line that is out of order.
            Restart();
            FillFrom(Math.Max(0, Start - Overshoot));
            ReportGaps();
        }
    }

    public void Dispose() => _cursor.Dispose();

    private void Restart()
    {
        _cursor.Dispose();
        _cursor = snapshot.Cursor();
    }

    private void ReportGaps()
    {
        for (var seq = Start; seq < End; seq++)
        {
            var first = seq;
            while (seq < End && LineOrStub(seq).IsEmpty)
            {
                seq++;
            }

            if (seq > first)
            {
                onGap(first, seq - 1);
            }
        }
    }

    private static bool IsJson(ReadOnlySpan<byte> line)
    {
        try
        {
            var reader = new Utf8JsonReader(line, JsonText.ReaderOptions);
            return !line.ContainsAnyInRange((byte)0, (byte)0x1F) && Utf8.IsValid(line)
                && reader.Read() && reader.TrySkip() && reader.BytesConsumed == line.Length;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private void FillFrom(long from)
    {
        while (from < End)
        {
            from = Fill(from);
        }
    }

    /// <summary>Reads on from a record. Returns where to try again after corrupt data, or the window's end.</summary>
    private long Fill(long from)
    {
        try
        {
            var beyond = 0;
            for (var more = _cursor.MoveTo(from); more; more = _missing > 0 && beyond < Overshoot && _cursor.MoveNext())
            {
                beyond = _cursor.Seq >= End ? beyond + 1 : 0;
                from = Keep(_cursor.Seq, _cursor.Line) ? Math.Max(from, _cursor.Seq) : from;
            }

            return End;
        }
        catch (AuditException error) when (error.InnerException is InvalidDataException)
        {
            Restart();
            var nextSegment = snapshot.Map.StartOf(snapshot.Map.IndexOf(from) + 1);
            return from < Start ? Start : Math.Clamp(nextSegment, from + 1, from + StepOverCorruption);
        }
    }

    private bool Keep(long seq, ReadOnlySpan<byte> line)
    {
        if (seq < Start || seq >= End || _slots[seq - Start].Length > 0 || !RecordLine.TryParse(line, out var record)
            || (checkJson && !IsJson(line)))
        {
            return false;
        }

        _slots[seq - Start] = (_lines.Length, line.Length, record.Form == RecordForm.Stub);
        _lines.Raw(line);
        _missing--;
        if (_lines.Length > MaxBytes)
        {
            End = seq + 1;
            _missing = _slots.Take((int)(End - Start)).Count(slot => slot.Length == 0);
        }

        return true;
    }
}
