using System.CommandLine;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Postgres.Copying;
using Sealbook.Verification;

namespace Sealbook.Cli.Commands;

internal static class CopyCommand
{
    public static Command Create()
    {
        var from = new Argument<string?>("from") { Description = "A log folder, or postgres://USER@HOST/DATABASE[#LOG]" };
        var to = new Argument<string?>("to") { Description = "The same: empty, or with an earlier state of this log" };
        var backup = new Option<bool>("--backup") { Description = "Go on writing to the source; the copy takes no writes" };
        return new Command("copy", "Move a log between a folder and PostgreSQL, and verify it there") { from, to, backup }
            .Reports((parsed, asJson) =>
            {
                using var source = parsed.SiteAt(Place(parsed, from), onlyReads: true);
                using var target = parsed.SiteAt(Place(parsed, to), onlyReads: false);
                var result = Copy(source, target, move: !parsed.GetValue(backup));
                if (asJson)
                {
                    Output.Object(json => json
                        .Add("from", source.Store.Location).Add("to", target.Store.Location).Add("moved", result.IsMoved)
                        .Add("origin", result.Report.Origin).Add("records", result.Report.Records)
                        .Add("root", result.Root.ToString()).Add("vkey", result.Report.Vkey).Add("setAside", result.SetAside));
                }
                else
                {
                    Print(result, source, target, parsed.GetValue(backup));
                }

                return ExitCode.Done;
            });
    }

    private static string Place(ParseResult parsed, Argument<string?> argument) =>
        Input.Operand(parsed, argument) is { Length: > 0 } place
            ? place
            : throw AuditException.Invalid($"<{argument.Name}> must be a folder or a postgres:// URL");

    private static CopyResult Copy(LogSite source, LogSite target, bool move)
    {
        using var progress = ProgressBar.OnTerminal("Copying");
        return new LogCopy(source, target, progress).Run(move);
    }

    private static void Print(CopyResult result, LogSite source, LogSite target, bool isBackup)
    {
        var records = ReportWriter.Count(result.Report.Records, "record");
        Output.Line($"Copied {records} to {target.Store.Location}, and verified them there");
        Style.Field("Root", result.Root.ToString());
        Style.Field("Signer", result.Report.Vkey + (result.Report.TrustedVkey is null ? " (this machine does not know it)" : ""));
        Style.Field(
            "Writes go to",
            result.IsMoved ? $"the copy. {source.Store.Location} takes no more, and is no longer needed"
            : isBackup ? "the source"
            : "the source, because this machine does not hold the log's key");
        Style.Field("Set aside", result.SetAside is { } name ? $"the earlier state that was there, as {name}" : null);
    }
}
