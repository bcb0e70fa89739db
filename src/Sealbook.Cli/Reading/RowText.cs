using System.Globalization;
using Sealbook.Cli.Terminal;
using Sealbook.Query;

namespace Sealbook.Cli.Reading;

/// <summary>A row's members in words for people.</summary>
internal static class RowText
{
    private static readonly (string Words, string Short)[] Openings =
        [("Called tool ", ""), ("Tried to call tool ", ""), ("Ran command ", "$ "), ("Tried to run command ", "$ ")];

    public static string Local(DateTimeOffset time, string format = "yyyy-MM-dd HH:mm:ss") =>
        time.ToLocalTime().ToString(format, CultureInfo.InvariantCulture);

    public static string What(AuditRow row) => Framed(row, row.Description);

    /// <summary>For a narrow column: without the words that most rows start with.</summary>
    public static string Terse(AuditRow row) => Framed(
        row,
        Openings.Where(opening => row.Description.StartsWith(opening.Words, StringComparison.Ordinal))
            .Select(opening => opening.Short + row.Description[opening.Words.Length..])
            .FirstOrDefault(row.Description));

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

    /// <summary>Adds what an investigator looks for first, where the description does not say it already.</summary>
    private static string Framed(AuditRow row, string text)
    {
        var tool = row.Find("type") == "command.run" ? row.Find("tool") : null;
        var refusal = row.Find("result") is "denied" or "timeout" or "emergency-stopped" ? row.Find("reason") : null;
        return string.Concat(
            row.IsPruned ? "[summary] " : "",
            text,
            Unsaid(" as ", tool),
            row.Find("amountUsd") is { } usd ? Unsaid(" ", $"(${usd})") : "",
            Unsaid(": ", refusal));

        string Unsaid(string joint, string? part) =>
            part is null || text.Contains(part, StringComparison.Ordinal) ? "" : joint + part;
    }
}
