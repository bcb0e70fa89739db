using Sealbook.Platform;
using Sealbook.Settings;

namespace Sealbook.Storage;

/// <summary>
/// Words what to do about one log. A command in it carries the flags that name that log: without them it would act on the
/// default one, which <c>repair</c> and <c>forget</c> must never do by mistake.
/// </summary>
internal sealed class Advice
{
    private const string Program = "sealbook ";

    private static readonly string[] NamingFlags = [" --dir ", " --store ", " --server ", " --log "];

    private static readonly string[] CommandsOnOneLog =
    [
        "verify", "repair", "forget", "status", "resume", "approve", "deny", "approvals", "keys", "grants", "heartbeat",
        "finish", "list", "show", "prove", "notify", "retain", "witness sync",
    ];

    private readonly bool _isFolder;

    private Advice(string? placeFlag, string log, bool isFolder)
    {
        var logFlag = log == LogNames.Default ? "" : $" --log {Quoted(log)}";
        Flags = placeFlag + logFlag;
        _isFolder = isFolder;
    }

    /// <summary>Set by the command line, whose users have no use for the name of a .NET method.</summary>
    public static bool IsCommandLine { get; set; }

    /// <summary>Each with a space before it. Empty for the default log.</summary>
    public string Flags { get; }

    public string Verify => Command("verify");

    public string Repair =>
        Command("repair --reason TEXT") + (_isFolder ? FromDotNet("Repair") : " (with the role that owns the schema)");

    /// <summary>For a log that is not there at all.</summary>
    public string WhenGone => $"{Recover}. If you deleted a trial log on purpose, run {Forget}";

    /// <summary>For a log that is cut, forked or changed.</summary>
    public string WhenDamaged => _isFolder ? $"{Recover}. For a trial log, delete the folder and run {Forget}" : Recover;

    /// <summary>For <c>forget</c> on a log that is still there.</summary>
    public string WhenNotDeleted =>
        (_isFolder ? "Delete the folder first if it was a trial" : "Drop its database first if that was a trial")
        + $"; after a real loss, run {Repair}";

    private string Forget => Command("forget") + FromDotNet("Forget");

    private string Recover => _isFolder
        ? $"Restore it, or run {Repair} to record the loss and start again"
        : $"Go back to a database server or a backup that has all of it, or run {Repair} to record the loss and start again";

    public static Advice ForFolder(string folder)
    {
        // A named log is addressed through the log that it is served with.
        var name = Path.GetFileName(folder);
        var above = Path.GetDirectoryName(Path.GetDirectoryName(folder));
        var isNamed = above is not null && LogNames.IsValid(name) && LogNames.FolderOf(name, above) == folder;
        var root = isNamed ? above! : folder;
        return new Advice(IsUsual(root) ? null : $" --dir {Quoted(root)}", isNamed ? name : LogNames.Default, isFolder: true);
    }

    public static Advice ForDatabase(string url, string log) => new($" --store {Quoted(url)}", log, isFolder: false);

    public static Advice ForServer(string url, string log) => new($" --server {Quoted(url)}", log, isFolder: false);

    /// <summary>For a store's location, when the store itself is not at hand.</summary>
    public static Advice For(string location) =>
        !Path.IsPathRooted(location) && location.Split('#') is [var url, var log] ? ForDatabase(url, log) : ForFolder(location);

    public string Command(string words) => $"`{Program}{words}{Flags}`";

    /// <summary>Adds the flags to each command in a message that was worded without knowing its log.</summary>
    public string Complete(string message) =>
        string.Join('`', message.Split('`').Select(part => LacksFlags(part) ? part + Flags : part));

    private static bool LacksFlags(string text) =>
        Array.Exists(CommandsOnOneLog, command => $"{text} ".StartsWith($"{Program}{command} ", StringComparison.Ordinal))
        && !Array.Exists(NamingFlags, flag => text.Contains(flag, StringComparison.Ordinal))
        && !text.StartsWith($"{Program}verify FILE", StringComparison.Ordinal)
        && !text.EndsWith(" --help", StringComparison.Ordinal);

    // A variable would send a command without flags elsewhere.
    private static bool IsUsual(string folder)
    {
        string[] variables = ["SEALBOOK_DIR", "SEALBOOK_STORE", "SEALBOOK_SERVER"];
        try
        {
            return Array.TrueForAll(variables, name => string.IsNullOrEmpty(Environment.GetEnvironmentVariable(name)))
                && Paths.Resolved(Paths.DefaultLog) == Paths.Resolved(folder);
        }
        catch (AuditException)
        {
            // With no home there is no default log.
            return false;
        }
    }

    private static string Quoted(string word) =>
        word.All(letter => char.IsAsciiLetterOrDigit(letter) || "/._-:@,%".Contains(letter, StringComparison.Ordinal))
            ? word
            : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    private string FromDotNet(string method) => _isFolder && !IsCommandLine ? $" (from .NET, AuditLog.{method})" : "";
}
