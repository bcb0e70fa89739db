using System.CommandLine;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Reading;
using Sealbook.Cli.Terminal;
using Sealbook.Query;

namespace Sealbook.Cli.Commands;

internal static class TailCommand
{
    public static Command Create()
    {
        var count = new CountOption("--lines", "How many rows [default: 10]", least: 0, "-n");
        var follow = new Option<bool>("--follow", "-f") { Description = "Keep printing rows as they begin and finish" };
        var format = new Option<string>("--format") { Description = "table (the default), json or jsonl", HelpName = "FORMAT" };
        return new Command("tail", "Print the last rows, oldest first") { count, follow, format }.WithFilter().Does(parsed =>
        {
            var shape = parsed.GetValue(format).OneOf("table", "json", "jsonl");
            var follows = parsed.GetValue(follow);
            using var reader = parsed.OpenReader();
            var filter = parsed.Filter();
            var follower = reader.Follow(filter);
            var rows = follower.Start(count.Of(parsed) ?? 10);
            reader.Hint(filter, foundRows: rows.Count > 0);
            if (shape == "json" && !follows)
            {
                Output.Object(json => RowPage.AddRows(json.Name("records"u8), rows));
                return ExitCode.Done;
            }

            var print = shape == "table" ? TablePrinter(rows, follows) : row => Output.Json(row.Utf8Json);
            rows.ForEach(print);
            while (follows && StaysOpen())
            {
                foreach (var row in follower.Poll())
                {
                    print(row);
                }
            }

            return ExitCode.Done;
        });
    }

    private static Action<AuditRow> TablePrinter(List<AuditRow> first, bool follows)
    {
        var table = new RowTable(first, Screen.Width, expectsMore: follows);
        Output.Write(first.Count > 0 || follows ? table.HeaderLine(paint: true) : "");
        return row => Output.Write(table.LineOf(row, paint: true));
    }

    private static bool StaysOpen()
    {
        Output.Flush();
        Thread.Sleep(Follower.Interval);
        return !StandardStream.Out.HasLostItsReader;
    }
}
