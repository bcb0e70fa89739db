using System.CommandLine;
using Sealbook.Access;
using Sealbook.Cli.Terminal;
using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Cli.Commands;

internal static class RepairCommand
{
    public static Command Create()
    {
        var reason = new Option<string>("--reason")
        {
            Description = "What happened. It stays in the log for ever",
            HelpName = "TEXT",
            Required = true,
        };
        return new Command("repair", "After a real loss, set aside what is left and start a new log that records the break")
        {
            reason,
        }.Reports(
            (parsed, asJson) =>
            {
                using var site = parsed.SiteForWriting();
                var movedTo = new LogRepair(site).Repair(parsed.GetRequiredValue(reason));
                var vkey = site.Keyring.FindAt(site.Store)?.TrustedVkey;
                var remains = movedTo is null ? null : Path.Combine(site.Store.Location, movedTo);
                Messages.Note(parsed.LogName() == LogNames.Security
                    ? "restart every server, and create its tokens and its list of logs again"
                    : "restart every server and program that has this log open");
                if (asJson)
                {
                    Output.Object(json => json.Add("vkey", vkey).Add("movedTo", remains));
                    return ExitCode.Done;
                }

                Output.Line("Started a new log. It is stopped until `sealbook resume`, and `sealbook verify` reports the break.");
                Style.Field("New key", vkey);
                Style.Field("Old records", remains);
                return ExitCode.Done;
            });
    }
}
