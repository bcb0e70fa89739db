namespace Sealbook.Settings;

/// <summary>The names of the logs that are served together.</summary>
internal static class LogNames
{
    public const string Default = "default";

    /// <summary>Holds a server's tokens and its own security events.</summary>
    public const string Security = "security";

    /// <summary>Lower case only, because some file systems would take two spellings for one folder.</summary>
    public static bool IsValid(string name) =>
        name is { Length: > 0 and <= 64 } && char.IsAsciiLetterOrDigit(name[0])
        && name.All(letter => char.IsAsciiLetterLower(letter) || char.IsAsciiDigit(letter) || letter is '-' or '_' or '.');

    public static string Checked(string name) => IsValid(name)
        ? name
        : throw AuditException.Invalid(
            "a log's name is up to 64 lower-case letters, digits and . _ - and starts with a letter or a digit");

    /// <summary>The same, or <c>LOG/NAME</c> for what <c>repair</c> or <c>copy</c> set aside.</summary>
    public static string CheckedForReading(string name) => string.Join('/', name.Split('/', 2).Select(Checked));

    public static bool IsSetAside(string name) => name.Contains('/', StringComparison.Ordinal);

    /// <summary>Where a log is, or what was set aside from it, given the folder of the default one.</summary>
    public static string FolderOf(string name, string defaultFolder)
    {
        if (name.Split('/', 2) is [var log, var setAside])
        {
            return Path.Combine(FolderOf(log, defaultFolder), Checked(setAside));
        }

        return name == Default ? defaultFolder : Path.Combine(defaultFolder, "logs", Checked(name));
    }
}
