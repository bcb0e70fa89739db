using System.Runtime.CompilerServices;

namespace Sealbook.Redaction;

/// <summary>The keys written to one object, as 64-bit hashes. A collision only numbers a key that did not need it.</summary>
internal struct KeySet
{
    private const int InlineCount = 16;

    private Hashes _first;
    private int _count;
    private HashSet<ulong>? _rest;
    private int _repeats;

    public int NextNumber() => ++_repeats + 1;

    public bool Add(ReadOnlySpan<byte> key)
    {
        var hash = 14695981039346656037;
        foreach (var value in key)
        {
            hash = (hash ^ value) * 1099511628211;
        }

        if (((ReadOnlySpan<ulong>)_first)[.._count].Contains(hash))
        {
            return false;
        }

        if (_count == InlineCount)
        {
            return (_rest ??= []).Add(hash);
        }

        _first[_count++] = hash;
        return true;
    }

    [InlineArray(InlineCount)]
    private struct Hashes
    {
        private ulong _element;
    }
}
