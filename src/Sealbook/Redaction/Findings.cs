namespace Sealbook.Redaction;

/// <summary>A stretch of text to hide. With a <paramref name="Quote"/> it is replaced by a quoted marker.</summary>
internal readonly record struct Finding(int Start, int End, string? Quote = null);

/// <summary>What the scanners found in one text. Allocates nothing while it is empty.</summary>
internal struct Findings
{
    public const string Marker = "[REDACTED]";

    private List<Finding>? _items;

    public readonly bool IsEmpty => _items is null or [];

    public readonly int Count => _items?.Count ?? 0;

    public readonly IReadOnlyList<Finding> Items => _items ?? [];

    public void Add(int start, int end, string? quote = null)
    {
        if (end > start)
        {
            (_items ??= []).Add(new Finding(start, end, quote));
        }
    }

    public void Add(Findings others)
    {
        if (!others.IsEmpty)
        {
            (_items ??= []).AddRange(others.Items);
        }
    }

    /// <summary>Takes out the findings that start at one of these places.</summary>
    public readonly void Drop(HashSet<int> starts) => _items?.RemoveAll(item => starts.Contains(item.Start));

    /// <summary>Drops what is already hidden or is allowed, and puts the rest in order.</summary>
    public readonly void Settle(ReadOnlySpan<char> text, UserPatterns? patterns)
    {
        if (_items is null)
        {
            return;
        }

        var kept = 0;
        for (var i = 0; i < _items.Count; i++)
        {
            var item = _items[i];
            if (!IsInMarker(text, item) && patterns?.Allows(text[item.Start..item.End]) != true)
            {
                _items[kept++] = item;
            }
        }

        _items.RemoveRange(kept, _items.Count - kept);
        _items.Sort(static (a, b) => a.Start != b.Start ? a.Start - b.Start : b.End - a.End);
    }

    /// <summary>The text with a marker for each settled finding. Findings that touch share one.</summary>
    public readonly string Apply(ReadOnlySpan<char> text) => string.Create(
        Write(text, Items, []), new Source(text, Items), static (result, source) => Write(source.Text, source.Items, result));

    /// <summary>Returns the result's length. An empty target only measures, so that a huge text is copied once.</summary>
    private static int Write(ReadOnlySpan<char> text, IReadOnlyList<Finding> items, Span<char> target)
    {
        var done = 0;
        var length = 0;
        foreach (var item in items)
        {
            if (item.Start > done || length == 0)
            {
                length = Copy(text[done..item.Start], target, length);
                length = Copy(item.Quote is null ? Marker : item.Quote + Marker + item.Quote, target, length);
            }

            done = Math.Max(done, item.End);
        }

        return Copy(text[done..], target, length);
    }

    private static int Copy(ReadOnlySpan<char> piece, Span<char> target, int at)
    {
        if (!target.IsEmpty)
        {
            piece.CopyTo(target[at..]);
        }

        return at + piece.Length;
    }

    private static bool IsInMarker(ReadOnlySpan<char> text, Finding item) =>
        item.End - item.Start <= Marker.Length
        && text[Math.Max(0, item.End - Marker.Length)..Math.Min(text.Length, item.Start + Marker.Length)].IndexOf(Marker) >= 0;

    private readonly ref struct Source(ReadOnlySpan<char> text, IReadOnlyList<Finding> items)
    {
        public ReadOnlySpan<char> Text { get; } = text;

        public IReadOnlyList<Finding> Items { get; } = items;
    }
}
