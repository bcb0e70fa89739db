using System.CommandLine;
using Sealbook.Cli.Terminal;

namespace Sealbook.Cli.Commands;

internal static class ForgetCommand
{
    public static Command Create() =>
        new Command("forget", "Drop the key and anchor of a trial log that you deleted").Reports(
            (parsed, asJson) =>
            {
                var forgotten = AuditLog.Forget(parsed.Folder(), parsed.LogOptions());
                if (asJson)
                {
                    Output.Object(json => json.Add("forgotten", forgotten));
                }
                else
                {
                    Output.Line(
                        forgotten
                            ? $"Forgot the log at {parsed.Folder()}; the next write starts a new one"
                            : $"No log is remembered at {parsed.Folder()}");
                }

                return ExitCode.Done;
            });
}
