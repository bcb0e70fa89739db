using System.CommandLine;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Retention;
using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Cli.Commands;

internal static class RetainCommand
{
    private static readonly Option<bool> DryRun = new("--dry-run") { Description = "Show what would go, and change nothing" };
    private static readonly Option<bool> TrustClock = new("--trust-clock")
    {
        Description = "Confirm that the clock is right after a jump, whatever the machine's uptime says",
    };

    public static Command Create() => new Command("retain", "Apply the retention policy now") { DryRun, TrustClock }.Reports(Run);

    private static int Run(ParseResult parsed, bool asJson)
    {
        var isDryRun = parsed.GetValue(DryRun);
        var (report, policy) = isDryRun ? Preview(parsed) : Retain(parsed);
        if (asJson)
        {
            Output.Object(json => WriteMembers(json.Add("dryRun", isDryRun), report, policy));
        }
        else
        {
            Print(report, policy, isDryRun);
        }

        Output.Flush();
        report.Warnings.ToList().ForEach(Messages.Warning);
        return ExitCode.Done;
    }

    private static (RetentionReport, RetentionSettings) Retain(ParseResult parsed)
    {
        var reason = ReasonOf(parsed);
        using var log = parsed.OpenForUpkeep();
        return (log.MaintainAsync(reason, CancellationToken.None).Await()!, log.Site.Settings.Retention);
    }

    private static MaintenanceReason ReasonOf(ParseResult parsed)
    {
        if (parsed.GetValue(TrustClock))
        {
            return MaintenanceReason.RetainByClock;
        }

        var canAsk = StandardStream.In.IsTerminal && StandardStream.Error.IsTerminal;
        if (!canAsk || DoubtAboutClock(parsed) is not { } doubt)
        {
            return MaintenanceReason.Retain;
        }

        Messages.Warning(doubt.Cause);
        Messages.Write($"Pruning cannot be undone. Is it really {GuardView.Time(DateTimeOffset.UtcNow)} now? [y/N] ");
        using var answers = new StreamReader(StandardStream.In, leaveOpen: true);
        var isConfirmed = answers.ReadLine()?.Trim().ToLowerInvariant() is "y" or "yes";
        return isConfirmed ? MaintenanceReason.RetainByClock : MaintenanceReason.RetainByEvidence;
    }

    private static ClockDoubt? DoubtAboutClock(ParseResult parsed)
    {
        using var site = parsed.SiteForWriting();
        using var writer = LogWriter.Open(site, create: false);
        var history = writer.Probe().State.Clock;
        var now = site.Now;
        return ClockDoubt.Of(site.Settings.Retention, history.At(now, Uptime.Beside(site.Time)), now);
    }

    // Not through an open log, since opening one may rotate it or record a change of settings.
    private static (RetentionReport, RetentionSettings) Preview(ParseResult parsed)
    {
        using var site = parsed.SiteForWriting();
        using var writer = LogWriter.Open(site, create: false);
        var trust = parsed.GetValue(TrustClock) ? ClockTrust.Confirmed : ClockTrust.UnlessDisproved;
        var preview = RetentionPass.PreparePreview(site, writer.Known, writer.Probe(), trust, CancellationToken.None);
        return (preview(), site.Settings.Retention);
    }

    private static JsonBuffer WriteMembers(JsonBuffer json, RetentionReport report, RetentionSettings policy)
    {
        json.Add("enabled", policy.Enabled)
            .Add("summarizeAfterDays", policy.SummarizeAfterDays)
            .Add("keepDays", policy.KeepDays)
            .Add("summarized", report.Summarized)
            .Add("stubbed", report.Stubbed)
            .Add("closed", report.Closed)
            .Add("warnings", report.Warnings)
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
            var operations = Plural.Of(report.Closed, "operation");
            Output.Line($"{(isDryRun ? "Would close" : "Closed")} {operations} left open, as unknown");
        }

        Output.Line(Summary(report, policy, isDryRun));
    }

    private static string Summary(RetentionReport report, RetentionSettings policy, bool isDryRun)
    {
        if (!policy.Enabled)
        {
            return "Retention is off: everything stays whole";
        }

        var rule = $"arguments go after {Plural.Of(policy.SummarizeAfterDays, "day")}, ordinary records after "
            + $"{policy.KeepDays}";
        if (report.Segments.Count == 0)
        {
            return $"Nothing is due ({rule})";
        }

        return $"{(isDryRun ? "Would reduce" : "Reduced")} {Plural.Of(report.Summarized, "record")} to summaries and "
            + $"{report.Stubbed:N0} to stubs ({rule})";
    }
}
