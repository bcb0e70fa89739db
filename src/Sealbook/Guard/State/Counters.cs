namespace Sealbook.Guard.State;

/// <summary>The matches that still count towards each rule.</summary>
internal sealed class Counters
{
    private const int Capacity = 5000;

    // Soonest first, and among equals in the order of their records.
    private readonly List<Hit> _hits = [];
    private readonly Dictionary<string, int> _counts = [];

    public IReadOnlyList<Hit> All => _hits;

    public int this[string counter] => _counts.GetValueOrDefault(counter);

    public void Add(Hit hit)
    {
        _hits.Insert(_hits.FindLastIndex(other => other.Until <= hit.Until) + 1, hit);
        _counts[hit.Counter] = this[hit.Counter] + 1;
    }

    public void Clear(string counter)
    {
        if (_counts.Remove(counter))
        {
            _hits.RemoveAll(hit => hit.Counter == counter);
        }
    }

    public void Expire(DateTimeOffset now)
    {
        var gone = 0;
        for (; gone < _hits.Count && (_hits[gone].Until <= now || _hits.Count - gone > Capacity); gone++)
        {
            if (--_counts[_hits[gone].Counter] == 0)
            {
                _counts.Remove(_hits[gone].Counter);
            }
        }

        _hits.RemoveRange(0, gone);
    }
}
