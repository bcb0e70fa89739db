using System.Text.Json;
using Sealbook.Import.Ledger;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;
using Sealbook.Json;

namespace Sealbook.Import.Runtimes;

internal readonly record struct OperationHalf(SourceFile File, string Id, bool IsOpening, JsonElement Line);

/// <summary>
/// Joins opening and closing lines, however far apart, in bounded memory. The first pass learns which lines have a
/// partner and how many wait at once. In the second, a line waits in memory for its partner; when too many would, the
/// source is read in several rounds, each for a share of the ids.
/// </summary>
internal sealed class OperationJoin(Func<JsonElement, JsonElement, AuditEvent> map, long budget = 24 * 1024 * 1024)
{
    private const int EntryOverhead = 150;

    private readonly FingerprintSet _opened = new();
    private readonly FingerprintSet _closed = new();
    private readonly Dictionary<string, (SourceFile File, bool IsOpening, byte[] Line)> _waiting = [];
    private long _singles;
    private long _singleBytes;
    private long _pairs;
    private long _mostWaiting;
    private long _waitingBytes;

    public int Rounds => 1 + (int)(Math.Min(_mostWaiting, _pairs) * (_singleBytes / Math.Max(1, _singles)) / budget);

    public void Survey(in OperationHalf half)
    {
        var key = FingerprintSet.Of(half.Id);
        if (!(half.IsOpening ? _opened : _closed).Add(key))
        {
            return;
        }

        if (HasPartner(half, key))
        {
            _pairs++;
        }
        else
        {
            _singles++;
            _singleBytes += half.Line.Utf8().Length + EntryOverhead;
            _mostWaiting = Math.Max(_mostWaiting, _singles - _pairs);
        }
    }

    /// <summary>Null while the line waits, and when it belongs to another round.</summary>
    public SourceOperation? Take(in OperationHalf half, int round)
    {
        var key = FingerprintSet.Of(half.Id);
        if (key % (ulong)Rounds != (ulong)round)
        {
            return null;
        }

        if (_waiting.TryGetValue(half.Id, out var other))
        {
            if (other.IsOpening != half.IsOpening)
            {
                return Join(half, other.Line);
            }

            var isCopy = half.Line.Utf8().SequenceEqual(other.Line);
            return isCopy ? null : RowOf(half);
        }

        // Rounds rests on an average size. Past the budget, an operation is written as an intent and then its outcome.
        if (!HasPartner(half, key) || _waitingBytes > 2 * budget)
        {
            return RowOf(half);
        }

        _waiting[half.Id] = (half.File, half.IsOpening, half.Line.Utf8().ToArray());
        _waitingBytes += half.Line.Utf8().Length + EntryOverhead;
        return null;
    }

    /// <summary>The lines whose partner went with an earlier copy of them.</summary>
    public IEnumerable<SourceOperation> TakeLeftovers()
    {
        foreach (var (id, (file, isOpening, line)) in _waiting)
        {
            yield return RowOf(new OperationHalf(file, id, isOpening, JsonText.Parse(line)));
        }

        _waiting.Clear();
        _waitingBytes = 0;
    }

    private bool HasPartner(in OperationHalf half, ulong key) => (half.IsOpening ? _closed : _opened).Contains(key);

    private SourceOperation Join(in OperationHalf half, byte[] partner)
    {
        _waiting.Remove(half.Id);
        _waitingBytes -= partner.Length + EntryOverhead;
        return RowOf(half, JsonText.Parse(partner));
    }

    private SourceOperation RowOf(in OperationHalf half, JsonElement partner = default) => half.IsOpening
        ? new(half.File, half.Id, Opening: half.Line, Closing: partner, map)
        : new(half.File, half.Id, Opening: partner, Closing: half.Line, map);
}
