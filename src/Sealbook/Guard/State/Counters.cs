using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>One match of a rule, and when it stops counting.</summary>
/// <param name="Counter">The rule's name, then a colon and a hash if the rule counts values apart.</param>
/// <param name="Until">The end of the rule's window.</param>
internal sealed record Hit(string Counter, DateTimeOffset Until)
{
    public static string RuleOf(string counter) => counter.IndexOf(':') is >= 0 and var colon ? counter[..colon] : counter;

    public static Hit Read(JsonElement json) => new(json.Text("counter"), json.Time("until"));

    public static JsonBuffer Write(Hit hit, JsonBuffer json) => json.Add("counter", hit.Counter).Add("until", hit.Until);
}

/// <summary>
/// The matches that still count towards each rule. The rules share one cap, and only the rule that holds the most ever
/// forgets, so each can count on an equal share of it whatever the others do.
/// </summary>
internal sealed class Counters
{
    private const int HitSize = 53;

    private static readonly RowFormat<Counter> Format = new(
        counter => counter.Name,
        counter => counter.Untils[^1],
        SizeOf,
        json => new Counter(json.Text("counter"), [.. json.Items("until").Select(time => time.Time())]),
        (counter, json) => json.Add("counter", counter.Name).Add("until", counter.Untils.Select(Timestamp.Format)));

    private readonly Table<Counter> _counters = new(Format, new Cap("matches", int.MaxValue, 2 * Cap.MiB));

    public Cap Cap => _counters.Cap;

    public bool IsFull => _counters.IsFull;

    private IEnumerable<Hit> Hits =>
        _counters.InOrder.SelectMany(counter => counter.Untils.Select(until => new Hit(counter.Name, until)));

    public int CountAt(string counter, DateTimeOffset now) =>
        _counters.Find(counter)?.Untils is { } untils ? untils.Count - EndedBy(untils, now) : 0;

    public void Add(Hit hit, DateTimeOffset now)
    {
        var untils = _counters.Remove(hit.Counter)?.Untils ?? [];
        untils.RemoveRange(0, EndedBy(untils, now));
        untils.Insert(untils.FindLastIndex(until => until <= hit.Until) + 1, hit.Until);
        _counters.Set(new Counter(hit.Counter, untils));
    }

    public void Clear(string counter) => _counters.Remove(counter);

    public void Expire(DateTimeOffset now) => _counters.Expire(now);

    /// <summary>The rule whose matches take the most room, and how many it has.</summary>
    public (string Rule, int Matches) Largest()
    {
        var rule = _counters.InOrder.GroupBy(counter => Hit.RuleOf(counter.Name)).MaxBy(counters => counters.Sum(SizeOf))!;
        return (rule.Key, rule.Sum(counter => counter.Untils.Count));
    }

    /// <summary>Drops a rule's oldest matches.</summary>
    public void Forget(string rule, int count)
    {
        var hits = Hits.Where(hit => Hit.RuleOf(hit.Counter) == rule).OrderBy(hit => hit.Until).ToList();
        hits.ForEach(hit => Clear(hit.Counter));
        AddAll(hits.Skip(count));
    }

    public void ReadMember(JsonElement json, ReadOnlyMemory<byte> cachedRows)
    {
        _counters.ReadMember(json, "counters", cachedRows);
        AddAll(json.Items("hits").Select(Hit.Read));
    }

    public JsonBuffer WriteMember(JsonBuffer json, JsonBuffer? cachedRows) =>
        cachedRows is not null || _counters.Count == 0
            ? _counters.WriteMember(json, "counters", cachedRows)
            : json.AddObjects("hits", Hits, Hit.Write);

    private static int SizeOf(Counter counter) => counter.Untils.Count * (HitSize + counter.Name.Length);

    private static int EndedBy(List<DateTimeOffset> untils, DateTimeOffset now) =>
        untils.FindIndex(until => until > now) is >= 0 and var first ? first : untils.Count;

    private void AddAll(IEnumerable<Hit> hits)
    {
        foreach (var hit in hits)
        {
            Add(hit, DateTimeOffset.MinValue);
        }
    }

    /// <summary>When each match stops counting, soonest first.</summary>
    private sealed record Counter(string Name, List<DateTimeOffset> Untils);
}
