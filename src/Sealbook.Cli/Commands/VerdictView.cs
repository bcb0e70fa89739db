using System.Text.Json;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Verification;

namespace Sealbook.Cli.Commands;

/// <summary>Shows a verification report. It works from the JSON form alone, wherever that came from.</summary>
internal static class VerdictView
{
    /// <summary>Returns the exit status.</summary>
    public static int Print(JsonElement report, bool asJson)
    {
        var (headline, colour, status) = report.Word<Verdict>("verdict") switch
        {
            Verdict.Intact when report.Optional("break")?.Optional("acknowledged") is not null =>
                ("Intact since an acknowledged break", Colour.Yellow, ExitCode.Done),
            Verdict.Intact => ("Intact", Colour.Green, ExitCode.Done),
            Verdict.Tampered when report.GetProperty("damage").Word<DamageKind>("kind") == DamageKind.Unwitnessed =>
                ("FAILED (unwitnessed)", Colour.Red, ExitCode.Tampered),
            Verdict.Tampered => ($"TAMPERED ({report.GetProperty("damage").Text("kind")})", Colour.Red, ExitCode.Tampered),
            _ => ("Consistent, but the signer is unknown", Colour.Yellow, ExitCode.CannotJudge),
        };
        if (asJson)
        {
            Output.Json(report.Utf8());
            return status;
        }

        var origin = report.Optional("origin") is { } name ? $": {name.Text()}" : "";
        Output.Write($"{Style.Paint(headline, colour)}{Style.Paint(origin, Colour.Plain)}\n");
        string[] lines =
        [
            .. report.Optional("damage") is { } damage ? new[] { $"  {Describe(damage)}" } : [],
            .. report.Texts("checked").Select(line => $"  checked: {line}"),
            .. report.Texts("notes").Select(line => $"  note: {line}"),
            .. report.Items("proven").Select(line => line.Scalar()),
        ];
        Array.ForEach(lines, Output.Line);
        return status;
    }

    private static string Describe(JsonElement damage) => Damage.Describe(
        damage.Optional("seq")?.GetInt64(),
        damage.Optional("file")?.Text(),
        damage.Optional("line")?.GetInt64(),
        damage.Text("message"));
}
