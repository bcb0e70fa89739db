using Sealbook.Events;
using Sealbook.Query.Statistics;

namespace Sealbook.Query.Indexing;

/// <summary>Adds a block's rows to a tally a column at a time, which is what makes statistics cheap.</summary>
internal static class BlockTally
{
    public static void Add(Tally tally, Block block, ReadOnlySpan<int> rows, Member[] counted)
    {
        AddTimes(tally, block.Times, rows);
        AddNotable(tally, block, rows);
        foreach (var member in counted)
        {
            var counts = block[member]?.Histogram(rows) ?? [];
            for (var code = 1; code < counts.Length; code++)
            {
                tally.AddValue(member, counts[code] > 0 ? block[member]!.Values[code] : null, counts[code]);
            }
        }
    }

    private static void AddTimes(Tally tally, ReadOnlySpan<long> times, ReadOnlySpan<int> rows)
    {
        for (int start = 0, end = 0; start < rows.Length; start = end)
        {
            var quarter = times[rows[start]] / Tally.TicksPerQuarter;
            while (end < rows.Length && times[rows[end]] / Tally.TicksPerQuarter == quarter)
            {
                end++;
            }

            tally.AddRows(quarter, end - start);
        }
    }

    private static void AddNotable(Tally tally, Block block, ReadOnlySpan<int> rows)
    {
        Column[] money = [.. Tally.MoneyMembers.Select(member => block[member]).OfType<Column>()];
        var isKeyEvent = block[Member.Type]?.Test(Tally.IsKeyEvent) ?? [false];
        if (money.Length == 0 && !isKeyEvent.Contains(true))
        {
            return;
        }

        var row = 0;
        Predicate<Column> hasValue = column => column.Codes[row] > 0;
        Func<Member, string?> valueOf = member => block[member]?[row];
        for (var i = 0; i < rows.Length; i++)
        {
            row = rows[i];
            if (isKeyEvent[block[Member.Type]?.Codes[row] ?? 0] || Array.Exists(money, hasValue))
            {
                tally.AddNotable(block.PlaceOf(row).Seq, block.Times[row], valueOf);
            }
        }
    }
}
