using System.Globalization;

namespace Sealbook.Settings;

/// <summary>Sums of dollars that cannot overflow, whatever a caller reports.</summary>
internal static class Money
{
    public const string ExpectedLimit = "a number of dollars from 0 to 1000000000000";

    private const decimal LargestLimit = 1e12m;
    private const decimal LargestAmount = 1e18m;
    private const decimal LargestSum = 1e27m;

    public static bool IsLimit(decimal usd) => usd is >= 0 and <= LargestLimit;

    /// <summary>A reported amount as it is counted: a negative one is no refund.</summary>
    public static decimal Counted(decimal? usd) => Math.Clamp(usd ?? 0, 0, LargestAmount);

    public static decimal Add(decimal sum, decimal usd) => Math.Clamp(sum + usd, 0, LargestSum);

    public static string Format(decimal usd) => usd.ToString(
        decimal.IsInteger(usd) ? "$0" : "$0.00##########################", CultureInfo.InvariantCulture);
}
