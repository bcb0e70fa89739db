using System.CommandLine;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Verification;

namespace Sealbook.Cli.Commands;

internal static class StatusCommand
{
    public static Command Create() =>
        new Command("status", "Say whether recording works now, and how the log stands").Reports(
            (parsed, asJson) =>
            {
                using var site = parsed.SiteForWriting();
                var status = LogStatus.Of(site);
                if (asJson)
                {
                    Output.Object(json => status.WriteMembers(json, site));
                }
                else
                {
                    Print(site, status);
                }

                return status.Problem is null ? ExitCode.Done : ExitCode.Refused;
            });

    private static void Print(LogSite site, LogStatus status)
    {
        var retention = site.Settings.Retention;
        Style.Field(
            "Recording",
            status.Problem is { } problem ? $"blocked. {problem.Code}: {problem.Message}"
                : status.Segments > 0 ? "works"
                : "no log yet; the first write creates it",
            status.Problem is null ? Colour.Green : Colour.Red);
        if (status.Guard is { } guard)
        {
            GuardView.Summary(GuardCommands.ToElement(guard));
        }

        status.Deliveries.ForEach(target => GuardView.Delivery(NotifyCommand.ToElement(target)));
        Style.Field("Log", site.Store.Location);
        Style.Field(
            "Size",
            status.Segments == 0
                ? null
                : $"{ReportWriter.Count(status.Records, "record")}, {Style.Size(status.Bytes)} in "
                    + $"{ReportWriter.Count(status.Segments, site.Store.IsShared ? "segment" : "file")}");
        Style.Field(
            "Last record",
            status.Last is { } last ? $"seq {last.Seq} at {Timestamp.Format(last.Time)}, {last.Type}" : null);
        Style.Field("Open", status.Head is { State.Open.Count: > 0 and var open } ? ReportWriter.Count(open, "operation") : null);
        Style.Field("Signer", status.Vkey);
        status.Witnesses.ForEach(WitnessCommand.Print);
        Style.Field(
            "Retention",
            retention.Enabled ? $"whole for {retention.SummarizeAfterDays} days, summaries to {retention.KeepDays} days" : "off");
        Style.Field("Upkeep", status.MaintenanceError is { } error ? $"the last run failed: {error}" : null, Colour.Yellow);
        Style.Field("Settings", site.SettingsFile ?? "the defaults");
    }
}
