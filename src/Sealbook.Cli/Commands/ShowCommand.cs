using System.CommandLine;
using System.Text;
using System.Text.Json;
using Sealbook.Cli.Reading;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Query;

namespace Sealbook.Cli.Commands;

internal static class ShowCommand
{
    private const int LabelWidth = 18;

    public static Command Create()
    {
        var record = new Argument<string?>("record") { Description = "An id, the start of one, or a seq" };
        return new Command("show", "Show one operation in full, with what authorised it") { record }.Reports((parsed, asJson) =>
        {
            using var reader = parsed.OpenReader();
            var detail = reader.Show(Input.Operand(parsed, record)!);
            if (asJson)
            {
                Output.Json(Encoding.UTF8.GetBytes(detail.ToJson()));
            }
            else
            {
                Print(detail);
            }

            return ExitCode.Done;
        });
    }

    private static void Print(RowDetail detail)
    {
        Output.Write($"{Style.Paint(detail.Row.Description, Colour.Bold)}\n\n");
        foreach (var member in JsonText.Parse(detail.Row.Utf8Json).Members().Where(member => member.Key() != "description"))
        {
            PrintMember(member.Key(), member.Value, depth: 0);
        }

        foreach (var (kind, rows) in detail.Links)
        {
            var table = new RowTable(rows, Screen.Width - 2);
            Output.Write($"\n{Style.Paint(TitleOf(kind), Colour.Bold)}\n");
            rows.ToList().ForEach(row => Output.Write($"  {table.LineOf(row, paint: true)}"));
        }

        Output.Write(detail.Notes.Count > 0 ? "\n" : "");
        detail.Notes.ToList().ForEach(note => Output.Line($"note: {note}"));
    }

    // A caller's names are always indented, so that none can pass for a member of the record.
    private static void PrintMember(string name, JsonElement value, int depth)
    {
        var label = new string(' ', 2 * depth) + TerminalText.Escape(name);
        if (depth < 3 && value.Members().Any())
        {
            Output.Write($"{Style.Paint(label, Colour.Dim)}\n");
            value.Members().ToList().ForEach(member => PrintMember(member.Key(), member.Value, depth + 1));
            return;
        }

        var (text, colour) = (depth, name, value.Scalar()) switch
        {
            (0, "result", var result) => (result, RowText.ColourOf(result)),
            (0, "form", "summary") => ("summary: retention has removed its arguments and details", Colour.Yellow),
            var (_, _, other) => (other, Colour.Plain),
        };
        Output.Write($"{Style.Paint(label, Colour.Dim)}{Screen.Padding(label, LabelWidth)} {Style.Paint(text, colour)}\n");
    }

    private static string TitleOf(string kind) => kind switch
    {
        "approval" => "Approved by",
        "capability" => "Capability",
        "sessionKey" => "Session key",
        "parentSession" => "Parent session",
        "childSessions" => "Child sessions",
        "cause" => "Caused by",
        "effects" => "Led to",
        _ => kind,
    };
}
