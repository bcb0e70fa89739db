using System.CommandLine;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Stores;
using Sealbook.Retention;

namespace Sealbook.Cli.Commands;

/// <summary>The compression and retention that a short-lived command hands to a detached process.</summary>
internal static class MaintainCommand
{
    public const string Name = "maintain";

    public static Command Create() =>
        new Command(Name, "Compress archives and apply retention, if either is due") { Hidden = true }.Does(parsed =>
        {
            using var log = parsed.OpenForUpkeep();
            log.MaintainAsync(MaintenanceReason.Automatic, CancellationToken.None).Await();
            return ExitCode.Done;
        });

    // It keeps its normal priority: it takes the commit lock briefly, and a starved holder would stall every writer.
    public static void StartDetached(LogSite site, params string[] command) =>
        ChildProcess.StartDetached(
            [
                Environment.ProcessPath ?? throw new IOException("this program's own path is unknown"),
                .. command,
                .. site.Store.IsShared ? [] : new[] { "--dir", site.Store.Location },
                .. site.SettingsFile is { } file ? new[] { "--config", file } : [],
            ],
            site.Store.IsShared ? [StoreAddress.VariableFor(site.Store), $"{ServerOption.Variable}="] : []);
}
