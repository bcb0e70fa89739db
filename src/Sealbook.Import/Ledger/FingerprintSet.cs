using System.Buffers.Binary;
using System.Text;

namespace Sealbook.Import.Ledger;

/// <summary>
/// A set of 64-bit hashes at 11 to 22 bytes each, which is half of what a <c>HashSet</c> takes. It grows one small
/// table at a time, so it never holds two copies of itself.
/// </summary>
internal sealed class FingerprintSet
{
    private const int TableBits = 8;

    private readonly Table[] _tables = new Table[1 << TableBits];

    /// <summary>A hash for a set that lives only in memory.</summary>
    public static ulong Of(string text)
    {
        var hash = Blake3.Hasher.Hash(Encoding.UTF8.GetBytes(text));
        return BinaryPrimitives.ReadUInt64BigEndian(hash.AsSpan());
    }

    public bool Contains(ulong value) => TableOf(value).Slots is { } slots && SlotOf(slots, value) != 0;

    /// <summary>False when it was there already.</summary>
    public bool Add(ulong value)
    {
        ref var table = ref TableOf(value);
        if (table.Slots is null || table.Count >= table.Slots.Length / 4 * 3)
        {
            table.Slots = Grown(table.Slots ?? []);
        }

        ref var slot = ref SlotOf(table.Slots, value);
        if (slot != 0)
        {
            return false;
        }

        slot = Stored(value);
        table.Count++;
        return true;
    }

    // Zero marks a free slot. The top bits chose the table, so one of them can be spared.
    private static ulong Stored(ulong value) => value | (1UL << 63);

    private static ref ulong SlotOf(ulong[] slots, ulong value)
    {
        var at = (int)value & (slots.Length - 1);
        while (slots[at] != 0 && slots[at] != Stored(value))
        {
            at = (at + 1) & (slots.Length - 1);
        }

        return ref slots[at];
    }

    private static ulong[] Grown(ulong[] slots)
    {
        var grown = new ulong[Math.Max(8, 2 * slots.Length)];
        foreach (var value in slots.Where(value => value != 0))
        {
            SlotOf(grown, value) = value;
        }

        return grown;
    }

    private ref Table TableOf(ulong value) => ref _tables[value >> (64 - TableBits)];

    private struct Table
    {
        public ulong[]? Slots;
        public int Count;
    }
}
