namespace Sealbook.Redaction;

/// <summary>
/// Remembers the answer for short texts that keep coming back, such as member names, tools and users. A new text
/// takes the place of an old one, so it never grows. Entries are immutable, so threads share it without a lock.
/// </summary>
internal sealed class Memo<T>
{
    private const int Slots = 1024;
    private const int LongestText = 64;

    private readonly Entry?[] _entries = new Entry?[Slots];

    public bool TryGet(ReadOnlySpan<char> text, out T value)
    {
        var entry = text.Length <= LongestText ? _entries[SlotOf(text)] : null;
        if (entry is null || !text.SequenceEqual(entry.Text))
        {
            value = default!;
            return false;
        }

        value = entry.Value;
        return true;
    }

    public T Set(ReadOnlySpan<char> text, T value)
    {
        if (text.Length <= LongestText)
        {
            _entries[SlotOf(text)] = new Entry(text.ToString(), value);
        }

        return value;
    }

    // Ids mostly differ at their end, and a clash only costs the work again.
    private static int SlotOf(ReadOnlySpan<char> text)
    {
        var hash = text.IsEmpty ? 0 : (text.Length * 101) + (text[0] * 31) + (text[text.Length / 2] * 17);
        foreach (var letter in text[Math.Max(0, text.Length - 4)..])
        {
            hash = (hash * 37) + letter;
        }

        return hash & (Slots - 1);
    }

    private sealed record Entry(string Text, T Value);
}
