using Sealbook.Platform;

namespace Sealbook.Settings;

/// <summary>Finds and checks the settings of a log or of a server's client.</summary>
internal static class SettingsSource
{
    public static string DefaultFile(string configFolder) => Path.Combine(configFolder, "sealbook.toml");

    /// <summary>The file that was named, or the one in the config folder if there is one.</summary>
    public static string? FindFile(string? named, string configFolder, bool onlyReads)
    {
        if ((named ?? Environment.GetEnvironmentVariable("SEALBOOK_CONFIG")) is { Length: > 0 } given)
        {
            return Paths.Absolute(given);
        }

        // A writer that cannot tell whether there are settings must not go on without them. An auditor with no home may.
        var path = DefaultFile(configFolder);
        return Path.Exists(path) || (!onlyReads && OpenFile.StampOf(path) is not null) ? path : null;
    }

    /// <exception cref="AuditException">They are broken.</exception>
    public static AuditSettings Load(string? file, AuditSettings? given)
    {
        if (file is not null)
        {
            return AuditSettings.Load(file);
        }

        given ??= new AuditSettings();
        if (SettingsRules.FirstProblem(given) is var (key, problem))
        {
            throw new AuditException(ErrorCodes.SettingsInvalid, $"{key} {problem}");
        }

        return given;
    }
}
