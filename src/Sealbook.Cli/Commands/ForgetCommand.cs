using System.CommandLine;
using Sealbook.Cli.Terminal;
using Sealbook.Writing;

namespace Sealbook.Cli.Commands;

internal static class ForgetCommand
{
    public static Command Create() =>
        new Command("forget", "Drop the key and anchor of a trial log that you deleted").Reports(
            (parsed, asJson) =>
            {
                using var site = parsed.SiteForWriting();
                var forgotten = new LogRepair(site).Forget();
                if (asJson)
                {
                    Output.Object(json => json.Add("forgotten", forgotten));
                }
                else
                {
                    Output.Line(
                        forgotten
                            ? $"Forgot the log at {site.Store.Location}; the next write starts a new one"
                            : $"No log is remembered at {site.Store.Location}");
                }

                return ExitCode.Done;
            });
}
