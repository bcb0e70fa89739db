using System.CommandLine;
using System.Text;
using Sealbook.Cli.Reading;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Query;

namespace Sealbook.Cli.Commands;

internal static class StatsCommand
{
    private const int LongestBar = 40;
    private const int LongestName = 32;

    public static Command Create() =>
        new Command("stats", "Give an overview; of the last 7 days unless --since or --until says otherwise")
            .WithFilter()
            .Reports((parsed, asJson) =>
            {
                using var reader = parsed.OpenReader();
                var filter = parsed.Filter();
                var stats = reader.Stats(filter);
                reader.Hint(filter, foundRows: stats.Total > 0);
                if (asJson)
                {
                    Output.Json(Encoding.UTF8.GetBytes(stats.ToJson()));
                }
                else
                {
                    Print(stats);
                }

                return ExitCode.Done;
            });

    private static void Print(LogStats stats)
    {
        var period = (stats.Since is { } since ? $" since {RowText.Local(since)}" : "")
            + (stats.Until is { } until ? $" until {RowText.Local(until)}" : "");
        Output.Write($"{Style.Paint(Plural.Of(stats.Total, "row") + period, Colour.Bold)}\n");
        Output.Write(stats is { Total: 0, Since: not null } ? "--since all covers the whole log\n" : "");
        PrintShares("Results", stats.ByResult);
        PrintShares("Tiers", stats.ByTier);
        PrintShares("Tiers after escalation", stats.ByEffectiveTier);
        PrintShares("Top types", stats.TopTypes);
        PrintShares("Top tools", stats.TopTools);
        PrintShares("Top users", stats.TopUsers);
        Output.Line();
        Style.Field("Violations", $"{stats.Violations:N0}", stats.Violations > 0 ? Colour.Red : Colour.Plain);
        Style.Field("Transactions", $"{stats.Transactions:N0}");
        Style.Field("Amount", Dollars(stats.AmountUsd));
        Style.Field("Unsettled", stats.UnsettledUsd == 0 ? null : $"{Dollars(stats.UnsettledUsd)} pending or unknown");
        Style.Field("Gas", $"{stats.GasUsed:N0} used, {Dollars(stats.GasUsd)}");
        Style.Field(
            "Session keys",
            $"{stats.KeysActive:N0} active, {stats.KeysCreated:N0} created, {stats.KeysRevoked:N0} revoked");
        PrintShares($"Activity by {stats.ActivityUnit}", stats.Activity);
    }

    private static string Dollars(decimal amount) => $"${amount:#,0.00####}";

    private static void PrintShares(string title, IReadOnlyList<Share> shares)
    {
        if (shares.Count == 0)
        {
            return;
        }

        var highest = shares.Max(share => share.Count);
        var screen = Screen.Width ?? 100;
        var countWidth = $"{highest:N0}".Length;
        var room = Math.Max(4, screen - countWidth - "    100.0%  ".Length - 2);
        var nameWidth = Math.Min(
            shares.Max(share => Screen.WidthOf(TerminalText.Escape(share.Name))),
            Math.Min(room, LongestName));
        var longestBar = Math.Min(LongestBar, room - nameWidth);
        Output.Write($"\n{Style.Paint(title, Colour.Bold)}\n");
        foreach (var share in shares)
        {
            var name = Screen.Fit(share.Name, nameWidth);
            var bar = new string('█', (int)Math.Ceiling(longestBar * share.Count / (double)highest));
            var count = $"{share.Count:N0}".PadLeft(countWidth);
            Output.Line($"  {name}{Screen.Padding(name, nameWidth)}  {count}  {share.Percent,5:0.0}%  {bar}".TrimEnd());
        }
    }
}
