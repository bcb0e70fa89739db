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
        var urgent = new WriterPurpose { Creates = false, WritesAtOnce = true };
        try
        {
            return parsed.OpenWriter(urgent);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.LogNotFound && creates)
        {
            Messages.Warning(
                "there was no log, so this starts one; if the agent writes to another, give --dir, --store or --server");
            return parsed.OpenWriter();
        }
        catch (AuditException error) when (error.Code == ErrorCodes.SettingsInvalid)
        {
            Messages.Warning($"going on without the settings, which are broken: {error.Message}");
            var inert = AuditSettings.Parse("rotation = { every = 'never', max_size_mb = 2000 }\nretention.enabled = false");
            return parsed.OpenWriter(urgent with { StandIn = inert });
        }
    }
}
