using System.Globalization;
using System.Text.Json;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Cli.Commands;

/// <summary>Shows the guard to people. It works from the JSON form alone, wherever that came from.</summary>
internal static class GuardView
{
    public static string Time(DateTimeOffset time) => time.ToString("yyyy-MM-dd HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    public static bool IsLive(JsonElement key) => key.Optional("endedAt") is null;

    /// <summary>The guard's lines of <c>status</c>.</summary>
    public static void Summary(JsonElement guard)
    {
        if (guard.Optional("stop") is { } stop)
        {
            Style.Field("Guard", $"stopped {Hold(stop)}", Colour.Red);
        }
        else if (guard.Optional("readOnly") is { } readOnly)
        {
            Style.Field("Guard", $"read-only {Hold(readOnly)}", Colour.Yellow);
        }
        else
        {
            Style.Field("Guard", "running", Colour.Green);
        }

        foreach (var pause in guard.Items("pauses"))
        {
            Style.Field("Paused", $"{pause.Text("tool")} {Hold(pause)}", Colour.Yellow);
        }

        var presence = guard.Flag("approverOffline") ? "offline" : "online";
        Style.Field(
            "Approver",
            guard.Optional("lastHeartbeat") is { } beat ? $"{presence}, last seen {Time(beat.Time())}" : null);
        Style.Field("Waiting", Count(guard.Items("approvals").Count(), "confirmation"), Colour.Yellow);
        Style.Field("Session keys", Count(guard.Items("keys").Count(IsLive), "live key"));
        Style.Field("Grants", Count(guard.Items("grants").Count(), "grant"));
    }

    public static void Delivery(JsonElement target)
    {
        var pending = target.Integer("pending");
        var state = $"{target.Text("target")}: {(pending == 0 ? "nothing" : pending)} pending";
        if (target.Optional("error")?.Text() is not { } error)
        {
            Style.Field("Notify", state);
            return;
        }

        if (target.Optional("disabled")?.GetBoolean() == true)
        {
            var wayOut = "change its URL, or try it again with `sealbook notify --force`";
            Style.Field("Notify", $"{state}; disabled, because {error} (Gone); {wayOut}", Colour.Red);
            return;
        }

        var retry = target.Optional("retryAt") is { } due ? $"; next try at {Time(due.Time())}" : "";
        Style.Field("Notify", $"{state}; failed: {error}{retry}", Colour.Yellow);
    }

    public static void Key(JsonElement key)
    {
        var terms = key.GetProperty("permissions");
        var stats = key.GetProperty("stats");
        var uses = terms.Optional("maxUses") is { } most
            ? $"{stats.Integer("totalUses")} of {most} uses"
            : Plural.Of(stats.Integer("totalUses"), "use");
        var detail = IsLive(key)
            ? $"{Money.Format(stats.Decimal("dailySpentUsd"))} of {Money.Format(terms.Decimal("dailyLimitUsd"))} today, {uses}, "
                + $"expires {Time(terms.Time("expiresAt"))}"
            : $"{Money.Format(stats.Decimal("totalSpentUsd"))} in all, {uses}, ended {Time(key.Time("endedAt"))}";
        var status = Style.Paint(key.Text("status").PadRight(7), IsLive(key) ? Colour.Green : Colour.Dim);
        Output.Write($"{Style.Paint(key.Text("id").PadRight(16), Colour.Bold)}  {status}  {detail}\n");
    }

    public static void Approval(JsonElement request)
    {
        Output.Write(
            $"{Style.Paint(request.Text("id"), Colour.Bold)}  {Style.Paint(request.Text("description"), Colour.Plain)}\n");
        Style.Field("  Tier", $"{request.Integer("effectiveTier")}, until {Time(request.Time("expiresAt"))}");
        Style.Field("  Amount", request.Optional("amountUsd") is { } usd ? Money.Format(usd.GetDecimal()) : null, Colour.Yellow);
        foreach (var (label, member) in (ReadOnlySpan<(string, string)>)
            [
                ("Tool", "tool"), ("Chain", "chainId"), ("Contract", "contract"), ("Session key", "sessionKey"), ("Risk", "risk"),
                ("User", "user"), ("Agent", "agent"), ("Session", "session"), ("Arguments", "params"),
            ])
        {
            Style.Field($"  {label}", request.Optional(member)?.Scalar());
        }

        Style.Field("  Scopes", string.Join(", ", request.Texts("scopes")));
    }

    public static void Grant(JsonElement grant) => Output.Line(
        $"{grant.Text("tokenId")}  {grant.Text("scope"),-9}  {grant.Text("tool")}, by {grant.Text("triggeredBy")}, "
        + $"until {(grant.Optional("expiresAt") is { } end ? Time(end.Time()) : "it is revoked")}");

    private static string Hold(JsonElement hold) =>
        $"since {Time(hold.Time("since"))} by "
        + $"{hold.Text("by")}{(hold.Optional("reason") is { } reason ? $": {reason.Text()}" : "")}";

    private static string? Count(int count, string noun) => count == 0 ? null : Plural.Of(count, noun);
}
