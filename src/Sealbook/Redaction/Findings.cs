using System.Text;

namespace Sealbook.Redaction;

/// <summary>A stretch of text to hide. With a <paramref name="Quote"/> it is replaced by a quoted marker.</summary>
internal readonly record struct Finding(int Start, int End, string? Quote = null);

/// <summary>What the scanners found in one text. Allocates nothing while it is empty.</summary>
internal struct Findings
{
    public const string Marker = "[REDACTED]";

    private List<Finding>? _items;

    public readonly bool IsEmpty => _items is null or [];

    public readonly IReadOnlyList<Finding> Items => _items ?? [];

    public void Add(int start, int end, string? quote = null)
    {
        if (end > start)
        {
            (_items ??= []).Add(new Finding(start, end, quote));
        }
    }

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
    public readonly string Apply(ReadOnlySpan<char> text)
    {
        var result = new StringBuilder();
        var done = -1;
        foreach (var item in Items)
        {
            if (item.Start > done)
            {
                result.Append(text[Math.Max(done, 0)..item.Start]).Append(item.Quote).Append(Marker).Append(item.Quote);
            }

            done = Math.Max(done, item.End);
        }

        return result.Append(text[Math.Max(done, 0)..]).ToString();
    }

    private static bool IsInMarker(ReadOnlySpan<char> text, Finding item) =>
        item.End - item.Start <= Marker.Length
        && text[Math.Max(0, item.End - Marker.Length)..Math.Min(text.Length, item.Start + Marker.Length)].IndexOf(Marker) >= 0;
}
