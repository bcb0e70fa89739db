using System.CommandLine;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Retention;
using Sealbook.Settings;
using Sealbook.Verification;
using Sealbook.Writing;

namespace Sealbook.Cli.Commands;

internal static class RetainCommand
{
    public static Command Create()
    {
        var dryRun = new Option<bool>("--dry-run") { Description = "Show what would go, and change nothing" };
        return new Command("retain", "Apply the retention policy now") { dryRun }.Reports((parsed, asJson) =>
        {
            var isDryRun = parsed.GetValue(dryRun);
            var (report, policy) = isDryRun ? Preview(parsed) : Retain(parsed);
            if (asJson)
            {
                Output.Object(json => WriteMembers(json.Add("dryRun", isDryRun), report, policy));
            }
            else
            {
                Print(report, policy, isDryRun);
            }

            return ExitCode.Done;
        });
    }

    private static (RetentionReport, RetentionSettings) Retain(ParseResult parsed)
    {
        using var log = parsed.OpenForUpkeep();
        return (log.RetainAsync().Await(), log.Site.Settings.Retention);
    }

    // Not through an open log, since opening one may rotate it or record a change of settings.
    private static (RetentionReport, RetentionSettings) Preview(ParseResult parsed)
    {
        using var site = parsed.SiteForWriting();
        using var writer = LogWriter.Open(site, create: false);
        var head = writer.Probe();
        var report = RetentionPass.Preview(
            site,
            writer.Known,
            HeadView.Of(head),
            RetentionPass.CountStale(site, head),
            CancellationToken.None);
        return (report, site.Settings.Retention);
    }

    private static JsonBuffer WriteMembers(JsonBuffer json, RetentionReport report, RetentionSettings policy)
    {
        json.Add("enabled", policy.Enabled)
            .Add("summarizeAfterDays", policy.SummarizeAfterDays)
            .Add("keepDays", policy.KeepDays)
            .Add("summarized", report.Summarized)
            .Add("stubbed", report.Stubbed)
            .Add("closed", report.Closed)
            .Name("segments"u8)
            .StartArray();
        foreach (var segment in report.Segments)
        {
            json.StartObject().Add("file", segment.File).Add("firstSeq", segment.FirstSeq).Add("lastSeq", segment.LastSeq)
                .Add("summarized", segment.Summarized).Add("stubbed", segment.Stubbed).EndObject();
        }

        return json.EndArray();
    }

    private static void Print(RetentionReport report, RetentionSettings policy, bool isDryRun)
    {
        foreach (var segment in report.Segments)
        {
            Output.Line(
                $"{segment.File}  seq {segment.FirstSeq}-{segment.LastSeq}  {segment.Summarized:N0} to summaries, "
                + $"{segment.Stubbed:N0} to stubs");
        }

        if (report.Closed > 0)
        {
            Output.Line(
                $"{(isDryRun ? "Would close" : "Closed")} {ReportWriter.Count(report.Closed, "operation")} left open, as unknown"
            );
        }

        var rule =
            $"arguments go after {ReportWriter.Count(policy.SummarizeAfterDays, "day")}, ordinary records after "
            + $"{policy.KeepDays}";
        Output.Line(
            !policy.Enabled ? "Retention is off: everything stays whole"
            : report.Segments.Count == 0 ? $"Nothing is due ({rule})"
            : $"{(isDryRun ? "Would reduce" : "Reduced")} {ReportWriter.Count(report.Summarized, "record")} to summaries and "
                + $"{report.Stubbed:N0} to stubs ({rule})");
    }
}
