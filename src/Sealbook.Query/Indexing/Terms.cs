using System.Text;
using Sealbook.Events;
using Sealbook.Query.Filters;
using Sealbook.Sealing;

namespace Sealbook.Query.Indexing;

/// <summary>A term is the hash of a member and a value. The index lists the blocks that have it, and in how many rows.</summary>
internal static class Terms
{
    private static readonly Member[] LookedUp =
    [
        .. Facet.All.Where(facet => facet.Comparison is Comparison.Exact or Comparison.Glob or Comparison.Switch)
            .SelectMany(facet => facet.Members).Distinct(),
    ];

    public static long Of(Member member, string value)
    {
        var hash = Sha256.Of(Encoding.UTF8.GetBytes($"{MemberInfo.Of(member).Name}={value}"));
        return BitConverter.ToInt64(hash);
    }

    /// <summary>Each term of a block, with its number of rows. Sealbook's own <c>log.*</c> records count as none.</summary>
    public static Dictionary<long, int> Of(Block block)
    {
        int[] all = [.. Enumerable.Range(0, block.Count)];
        var hidden = Array.FindAll(all, block.IsLogRecord);
        var terms = new Dictionary<long, int>();
        foreach (var member in LookedUp.Where(member => block[member] is not null))
        {
            var column = block[member]!;
            var counts = column.Histogram(all);
            var hiddenCounts = column.Histogram(hidden);
            for (var code = 1; code < counts.Length; code++)
            {
                if (counts[code] > 0)
                {
                    terms[Of(member, column.Values[code]!)] = counts[code] - hiddenCounts[code];
                }
            }
        }

        return terms;
    }
}
