using System.CommandLine;
using System.Text;
using Sealbook.Cli.Reading;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Query;
using Sealbook.Query.Exporting;

namespace Sealbook.Cli.Commands;

internal static class ListCommand
{
    private static readonly CountOption Limit = new("--limit", "How many rows [default: 50]", least: 0, "-n");
    private static readonly CountOption Offset = new("--offset", "Skip this many rows first", least: 0);
    private static readonly Option<string> Cursor = new("--cursor")
    {
        Description = "The next_cursor of an earlier page",
        HelpName = "CURSOR",
    };
    private static readonly Option<string> Format = new("--format")
    {
        Description = "table (the default), json, jsonl or csv",
        HelpName = "FORMAT",
    };
    private static readonly Option<string> Target = new("--output") { Description = "Write to this file", HelpName = "FILE" };

    public static Command Create() =>
        new Command("list", "List events and operations, newest first") { Limit, Offset, Cursor, Format, Target }
            .WithFilter()
            .Pages(Run);

    private static int Run(ParseResult parsed)
    {
        var path = parsed.GetValue(Target);
        var implied = Path.GetExtension(path) is ".json" or ".jsonl" or ".csv" ? Path.GetExtension(path)![1..] : null;
        var format = (parsed.GetValue(Format) ?? implied).OneOf("table", "json", "jsonl", "csv");
        using var reader = parsed.OpenReader();
        var filter = parsed.Filter();
        var page = reader.List(filter, Limit.Of(parsed) ?? 50, Offset.Of(parsed) ?? 0, parsed.GetValue(Cursor));
        reader.Hint(filter, foundRows: page.Total > 0);
        return Destination.Write(path, parsed.Folder(), sink =>
        {
            sink(Render(page, format, Destination.IsStandardOutput(path)).Span);
            return ExitCode.Done;
        });
    }

    private static JsonBuffer Render(RowPage page, string format, bool onScreen)
    {
        var text = new JsonBuffer();
        switch (format)
        {
            case "json":
                return text.Raw(TerminalText.Escape(Encoding.UTF8.GetBytes(page.ToJson()))).NewLine();
            case "jsonl":
                return page.Rows.Aggregate(text, (lines, row) => lines.Raw(TerminalText.Escape(row.Utf8Json)).NewLine());
            case "csv":
                CsvWriter.WriteHeader(text);
                page.Rows.ToList().ForEach(row => CsvWriter.Write(row, text));
                return text;
            default:
                var table = new RowTable(page.Rows, onScreen ? Screen.Width : null);
                text.Raw(page.Rows.Count == 0 ? "" : table.HeaderLine(onScreen));
                return page.Rows.Aggregate(text, (lines, row) => lines.Raw(table.LineOf(row, onScreen)))
                    .Raw($"Showing {page.Rows.Count} of {page.Total}\n");
        }
    }
}
