using System.CommandLine;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Settings;

namespace Sealbook.Cli.Commands;

/// <summary>Opens the log for a command that only tightens the guard, and that a typo in the settings must not hold up.</summary>
internal static class EmergencyAccess
{
    public static AuditWriter Open(ParseResult parsed, bool creates)
    {
        try
        {
            return parsed.OpenWriter(create: false);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.LogNotFound && creates)
        {
            Messages.Warning(
                "there was no log, so this starts one; if the agent writes to another, give --dir, --store or --server");
            return parsed.OpenLog();
        }
        catch (AuditException error) when (error.Code == ErrorCodes.SettingsInvalid)
        {
            Messages.Warning($"going on without the settings, which are broken: {error.Message}");
            return parsed.Remote(options => options.Settings = new()) ?? (AuditWriter)OpenWithoutSettings(parsed);
        }
    }

    // Nothing is rotated or pruned, and the stand-in is not recorded as if it were the log's settings.
    private static AuditLog OpenWithoutSettings(ParseResult parsed)
    {
        var options = parsed.LogOptions();
        options.Settings = AuditSettings.Parse("rotation = { every = 'never', max_size_mb = 2000 }\nretention.enabled = false");
        options.AreSettingsStandIn = true;
        options.StartMaintenance = () => { };
        return AuditLog.Open(parsed.SiteOf(parsed.LogName(), options, onlyReads: false), create: false);
    }
}
