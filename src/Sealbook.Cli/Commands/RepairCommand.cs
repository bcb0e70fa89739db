using System.CommandLine;
using Sealbook.Cli.Terminal;
using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Cli.Commands;

internal static class RepairCommand
{
    private static readonly Option<string> Reason = new("--reason")
    {
        Description = "What happened. It stays in the log for ever",
        HelpName = "TEXT",
        Required = true,
    };

    private static readonly Option<bool> Acknowledge = new("--acknowledge")
    {
        Description = "After a repair, record that the break is known, so that verify shows it and passes",
    };

    private static readonly Option<string> By = new("--by")
    {
        Description = "Who acknowledges it, for the record [default: this account]",
        HelpName = "NAME",
    };

    public static Command Create() =>
        new Command("repair", "After a real loss, set aside what is left and start a new log that records the break")
        {
            Reason, Acknowledge, By,
        }.Reports((parsed, asJson) => parsed.GetValue(Acknowledge) ? AcknowledgeBreak(parsed, asJson) : Repair(parsed, asJson));

    private static int Repair(ParseResult parsed, bool asJson)
    {
        if (parsed.GetValue(By) is not null)
        {
            throw AuditException.Invalid("--by goes with --acknowledge");
        }

        using var site = parsed.SiteForWriting();
        var setAside = new LogRepair(site).Repair(parsed.GetRequiredValue(Reason));
        var vkey = site.Keyring.FindAt(site.Store)?.TrustedVkey;
        var remains = setAside is null ? null : Path.Combine(site.Store.Location, setAside);
        Messages.Note(parsed.LogName() == LogNames.Security
            ? "restart every server, and create its tokens and its list of logs again"
            : "restart every server and program that has this log open");
        if (asJson)
        {
            Output.Object(json => json.Add("vkey", vkey).Add("movedTo", remains));
            return ExitCode.Done;
        }

        var advice = site.Store.Advice;
        Output.Line($"Started a new log. It is stopped until {advice.Command("resume")}.");
        Style.Field("New key", vkey);
        Style.Field("Old records", remains is null ? null : $"{remains}; search them with --log {parsed.LogName()}/{setAside}");
        Style.Field("The break", $"fails verification until {advice.Command("repair --acknowledge --reason TEXT")}");
        return ExitCode.Done;
    }

    private static int AcknowledgeBreak(ParseResult parsed, bool asJson)
    {
        using var site = parsed.SiteForWriting();
        var open = BreakAcknowledgement.RequireOpen(site);
        using var log = parsed.OpenLog(create: false);
        var by = parsed.GetValue(By) ?? Account.Operator;
        var seq = BreakAcknowledgement.Record(log.Writer, log.Drafter, open, by, parsed.GetRequiredValue(Reason));
        if (asJson)
        {
            Output.Object(json => json.Add("acknowledged", true).Add("seq", seq));
        }
        else
        {
            Output.Line($"Acknowledged the break in record {seq}. Verification still shows it, and now passes.");
        }

        return ExitCode.Done;
    }
}
