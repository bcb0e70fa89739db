using System.CommandLine;
using Sealbook.Cli.Terminal;

namespace Sealbook.Cli.Commands;

internal static class RotateCommand
{
    public static Command Create() =>
        new Command("rotate", "Close the active file now, and wait until it is compressed").Reports(
            (parsed, asJson) =>
            {
                using var log = parsed.OpenForUpkeep();
                log.RotateAsync().Await();
                using var segments = log.Site.Store.Snapshot();
                var archive = segments.Last(segment => segment.IsClosed);
                if (asJson)
                {
                    Output.Object(json =>
                        json.Add("archive", archive.Name).Add("firstSeq", archive.FirstSeq).Add("bytes", archive.Length));
                }
                else
                {
                    Output.Line($"Closed {archive.Name} ({Style.Size(archive.Length)})");
                }

                return ExitCode.Done;
            });
}
