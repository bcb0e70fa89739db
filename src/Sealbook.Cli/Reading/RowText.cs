using System.Globalization;
using Sealbook.Cli.Terminal;
using Sealbook.Query;

namespace Sealbook.Cli.Reading;

/// <summary>A row's members in words for people.</summary>
internal static class RowText
{
    private const string ToolCall = "Called tool ";
    private const string CommandRun = "Ran command ";

    public static string Local(DateTimeOffset time, string format = "yyyy-MM-dd HH:mm:ss") =>
        time.ToLocalTime().ToString(format, CultureInfo.InvariantCulture);

    public static string What(AuditRow row) => row.IsPruned ? $"[summary] {row.Description}" : row.Description;

    /// <summary>For a narrow column: without the words that most rows start with.</summary>
    public static string Terse(AuditRow row) => (row.IsPruned ? "[summary] " : "") + row.Description switch
    {
        var text when text.StartsWith(ToolCall, StringComparison.Ordinal) => text[ToolCall.Length..],
        var text when text.StartsWith(CommandRun, StringComparison.Ordinal) => $"$ {text[CommandRun.Length..]}",
        var text => text,
    };

    public static string Who(AuditRow row) =>
        row.Find("user") ?? row.Find("username") ?? row.Find("agent") ?? row.Find("device") ?? row.Find("connection") ?? "";

    public static string Tier(AuditRow row) => (row.Find("tier"), row.Find("effectiveTier")) switch
    {
        ({ } tier, { } effective) when tier != effective => $"{tier}→{effective}",
        var (tier, effective) => tier ?? effective ?? "",
    };

    public static Colour ColourOf(string? result) => result switch
    {
        "success" => Colour.Green,
        null or "pending" or "unknown" or "escalated" or "cancelled" => Colour.Yellow,
        _ => Colour.Red,
    };
}
