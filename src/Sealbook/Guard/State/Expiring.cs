namespace Sealbook.Guard.State;

/// <summary>Values by id, each with a deadline. Asking what is due costs one comparison until something is.</summary>
internal sealed class Expiring<T>(Func<T, string> idOf, Func<T, DateTimeOffset> deadlineOf)
    where T : class
{
    private readonly Dictionary<string, T> _items = [];

    // No deadline is earlier than this.
    private DateTimeOffset _earliest = DateTimeOffset.MaxValue;

    public int Count => _items.Count;

    public IEnumerable<T> Unordered => _items.Values;

    /// <summary>A copy, soonest first, in an order that is the same in every process.</summary>
    public List<T> InOrder => Sorted(_items.Values);

    public T? Find(string? id) => id is null ? null : _items.GetValueOrDefault(id);

    public void Set(T item)
    {
        _items[idOf(item)] = item;
        _earliest = deadlineOf(item) < _earliest ? deadlineOf(item) : _earliest;
    }

    public void SetAll(IEnumerable<T> items)
    {
        foreach (var item in items)
        {
            Set(item);
        }
    }

    public T? Remove(string id) => _items.Remove(id, out var item) ? item : null;

    public T[] DueAt(DateTimeOffset now) => now < _earliest ? [] : FindDue(now);

    /// <summary>Drops what is due, then the soonest of those past <paramref name="capacity"/>, and says how many went.</summary>
    public int Expire(DateTimeOffset now, int capacity = int.MaxValue)
    {
        var before = Count;
        foreach (var item in DueAt(now))
        {
            Remove(idOf(item));
        }

        while (Count > capacity)
        {
            Remove(idOf(InOrder[0]));
        }

        return before - Count;
    }

    private T[] FindDue(DateTimeOffset now)
    {
        _earliest = Count == 0 ? DateTimeOffset.MaxValue : _items.Values.Min(deadlineOf);
        return [.. Sorted(_items.Values.Where(item => deadlineOf(item) <= now))];
    }

    private List<T> Sorted(IEnumerable<T> items)
    {
        List<T> list = [.. items];
        list.Sort((a, b) =>
            deadlineOf(a).CompareTo(deadlineOf(b)) is not 0 and var order ? order : string.CompareOrdinal(idOf(a), idOf(b)));
        return list;
    }
}
