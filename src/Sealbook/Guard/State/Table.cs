using System.Text;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>
/// Rows by id, each with a time, which knows how many bytes it would take. A row from the cached head is parsed only when
/// it is asked for. Asking what is due costs one comparison until something is.
/// </summary>
internal sealed class Table<T>(RowFormat<T> format, Cap cap)
    where T : class
{
    private readonly Dictionary<string, (T Row, int Size)> _rows = [];

    // The cached rows that have been moved to _rows, which from then on has the last word about them.
    private readonly HashSet<string> _taken = [];
    private CachedRows _cached;

    public Cap Cap => cap;

    public int Count { get; private set; }

    public long Bytes { get; private set; }

    public bool IsFull => Count >= cap.Rows || Bytes >= cap.Bytes;

    public bool IsHalfFull => Count >= cap.Rows / 2 || Bytes >= cap.Bytes / 2;

    /// <summary>No row's time is earlier than this.</summary>
    public DateTimeOffset Earliest { get; private set; } = DateTimeOffset.MaxValue;

    /// <summary>Every row, in no order. It parses them all, which a short process should not ask for.</summary>
    public IEnumerable<T> Values
    {
        get
        {
            TakeAll(_cached.Containing(""));
            _cached = default;
            _taken.Clear();
            return Parsed;
        }
    }

    /// <summary>A copy of <see cref="Values"/>, earliest first, in an order that is the same in every process.</summary>
    public List<T> InOrder => Sorted(Values);

    private IEnumerable<T> Parsed => _rows.Values.Select(entry => entry.Row);

    public T? Find(string? id)
    {
        if (id is null || Count == 0)
        {
            return null;
        }

        TakeIfCached(id);
        return _rows.TryGetValue(id, out var entry) ? entry.Row : null;
    }

    public bool Contains(string id) => Find(id) is not null;

    /// <summary>The rows that pass a test, which only a row with <paramref name="text"/> in its JSON can.</summary>
    public List<T> Search(string text, Func<T, bool> passes)
    {
        TakeAll(_cached.Containing(text));
        return Sorted(Parsed.Where(passes));
    }

    public void Set(T row)
    {
        var id = format.IdOf(row);
        Remove(id);
        var size = format.SizeOf(row);
        _rows[id] = (row, size);
        Count++;
        Bytes += size;
        if (format.TimeOf(row) < Earliest)
        {
            Earliest = format.TimeOf(row);
        }
    }

    public T? Remove(string id)
    {
        if (Count == 0)
        {
            return null;
        }

        TakeIfCached(id);
        if (!_rows.Remove(id, out var entry))
        {
            return null;
        }

        Count--;
        Bytes -= entry.Size;
        return entry.Row;
    }

    /// <summary>The rows whose time has come, earliest first.</summary>
    public IReadOnlyList<T> DueAt(DateTimeOffset now) => now < Earliest ? [] : FindDue(now);

    /// <summary>Drops what is due, and says how many went.</summary>
    public int Expire(DateTimeOffset now) => now < Earliest ? 0 : RemoveAll(FindDue(now));

    /// <summary>Drops the earliest rows, and says how many went.</summary>
    public int Forget(int count) => RemoveAll(InOrder.Take(count));

    /// <summary>Reads what <see cref="WriteMember"/> wrote, in either form.</summary>
    public void ReadMember(JsonElement json, string name, ReadOnlyMemory<byte> cachedRows)
    {
        if (json.Optional(name) is { ValueKind: JsonValueKind.Object } summary)
        {
            _cached = new CachedRows(cachedRows.Slice((int)summary.Integer("at"), (int)summary.Integer("length")));
            Count = (int)summary.Integer("count");
            Bytes = summary.Integer("bytes");
            Earliest = summary.Time("earliest");
            return;
        }

        foreach (var item in json.Items(name))
        {
            Set(format.Read(item));
        }
    }

    /// <summary>Writes an array of the rows or, for the cache, where in <paramref name="cachedRows"/> it has put them.</summary>
    public JsonBuffer WriteMember(JsonBuffer json, string name, JsonBuffer? cachedRows)
    {
        if (Count == 0)
        {
            return json;
        }

        if (cachedRows is null)
        {
            return json.AddObjects(name, InOrder, format.Write);
        }

        var start = cachedRows.Length;
        WriteInOrderOfId(cachedRows);
        return json.Name(name).StartObject()
            .Add("at", start).Add("length", cachedRows.Length - start).Add("count", Count).Add("bytes", Bytes)
            .Add("earliest", Earliest)
            .EndObject();
    }

    // Rows that were never parsed are copied as they are.
    private void WriteInOrderOfId(JsonBuffer output)
    {
        var ids = new Queue<string>(_rows.Keys.Order(StringComparer.Ordinal));
        var json = new JsonBuffer();
        foreach (var cached in _cached.Containing(""))
        {
            var id = Encoding.UTF8.GetString(cached.Id);
            while (ids.TryPeek(out var next) && string.CompareOrdinal(next, id) < 0)
            {
                Write(ids.Dequeue());
            }

            if (!_taken.Contains(id))
            {
                output.Raw(cached.Line);
            }
        }

        while (ids.Count > 0)
        {
            Write(ids.Dequeue());
        }

        void Write(string id)
        {
            var row = _rows[id].Row;
            CachedRow.Write(output, id, format.TimeOf(row), format.Write(row, json.Rewind().StartObject()).EndObject().Span);
        }
    }

    private List<T> FindDue(DateTimeOffset now)
    {
        var earliest = DateTimeOffset.MaxValue;
        foreach (var cached in _cached.Containing(""))
        {
            var time = cached.Time;
            if (time <= now)
            {
                Take(cached);
            }
            else if (time < earliest)
            {
                earliest = time;
            }
        }

        Earliest = Parsed.Select(format.TimeOf).Append(earliest).Min();
        return Sorted(Parsed.Where(row => format.TimeOf(row) <= now));
    }

    private int RemoveAll(IEnumerable<T> rows)
    {
        var before = Count;
        foreach (var row in rows)
        {
            Remove(format.IdOf(row));
        }

        Earliest = Count == 0 ? DateTimeOffset.MaxValue : Earliest;
        return before - Count;
    }

    private void TakeIfCached(string id)
    {
        if (!_cached.IsEmpty && !_taken.Contains(id) && _cached.Find(id) is { } cached)
        {
            Take(cached);
        }
    }

    private void TakeAll(IEnumerable<CachedRow> rows)
    {
        foreach (var cached in rows)
        {
            Take(cached);
        }
    }

    private void Take(CachedRow cached)
    {
        var id = Encoding.UTF8.GetString(cached.Id);
        if (_taken.Add(id))
        {
            var row = format.Read(JsonText.Parse(cached.Json));
            _rows[id] = (row, format.SizeOf(row));
        }
    }

    private List<T> Sorted(IEnumerable<T> rows)
    {
        List<T> sorted = [.. rows];
        sorted.Sort((one, other) =>
        {
            var byTime = format.TimeOf(one).CompareTo(format.TimeOf(other));
            return byTime != 0 ? byTime : string.CompareOrdinal(format.IdOf(one), format.IdOf(other));
        });
        return sorted;
    }
}
