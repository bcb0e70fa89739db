using System.CommandLine;
using System.Text.Json;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Remote;
using Sealbook.Witnessing;

namespace Sealbook.Cli.Commands;

internal static class StatusCommand
{
    public static Command Create() =>
        new Command("status", "Say whether recording works now, and how the log stands").Reports((parsed, asJson) =>
        {
            var status = parsed.GivenServer() is { } server ? AskServer(parsed, server) : Probe(parsed);
            if (asJson)
            {
                Output.Json(status.Utf8());
            }
            else
            {
                Print(status);
            }

            return status.Flag("ok") ? ExitCode.Done : ExitCode.Refused;
        });

    private static JsonElement Probe(ParseResult parsed)
    {
        using var site = parsed.SiteForWriting();
        return Payload.Of(json => LogStatus.Of(site).WriteMembers(json, site)).ToElement();
    }

    // A writer may not read the log, so it learns only whether its token works and the server is ready.
    private static JsonElement AskServer(ParseResult parsed, Uri server)
    {
        var json = new JsonBuffer().StartObject().Add("server", ServerLink.Checked(server));
        try
        {
            var token = parsed.Ask(ServerRequest.Read("/v1/session"), "may")!.Value;
            json.Name("token"u8).Value(token.Utf8());
            var mayRead = token.Texts("may").Contains("read");
            if (!mayRead)
            {
                // This fails if the token is for another log.
                parsed.Ask(ServerRequest.Read("stops").With("seconds", "0"), "lastStop");
            }

            json.AddMembers(parsed.Ask(ServerRequest.Read(mayRead ? "status" : "/readyz"), "ok")!.Value, except: []);
        }
        catch (AuditException error) when (error.Code != ErrorCodes.InputInvalid)
        {
            json.Add("ok", false).Add("error", error.Code).Add("message", error.Message);
        }

        return JsonText.Parse(json.EndObject().Span);
    }

    private static void Print(JsonElement status)
    {
        var (recording, colour) = Recording(status);
        Style.Field("Recording", recording, colour);
        Style.Field("Server", status.Optional("server")?.Text());
        Style.Field("Token", status.Optional("token") is { } token ? $"{token.Text("name")}, {token.Text("role")}" : null);
        if (status.Optional("guard") is { } guard)
        {
            GuardView.Summary(guard);
        }

        Array.ForEach(status.Texts("warnings"), warning => Style.Field("Warning", warning, Colour.Yellow));
        status.Items("notifications").ToList().ForEach(GuardView.Delivery);
        if (status.Optional("dir") is not null)
        {
            PrintLog(status);
        }
    }

    private static (string Text, Colour Colour) Recording(JsonElement status)
    {
        if (!status.Flag("ok"))
        {
            return ($"blocked. {status.Text("error")}: {status.Text("message")}", Colour.Red);
        }

        if (status.Optional("onlyReads") is { } why)
        {
            return ($"not from here: {why.Text()}", Colour.Yellow);
        }

        var isNew = status.Optional("exists")?.GetBoolean() == false;
        return (isNew ? "no log yet; the first write creates it" : "works", Colour.Green);
    }

    private static void PrintLog(JsonElement status)
    {
        var (place, retention) = (status.Text("dir"), status.GetProperty("retention"));
        var size = $"{Plural.Of(status.Integer("records"), "record")}, {Style.Size(status.Integer("bytes"))} in "
            + Plural.Of(status.Integer("segments"), StoreOption.IsUrl(place) ? "segment" : "file");
        Style.Field("Log", place);
        Style.Field("Size", status.Flag("exists") ? size : null);
        Style.Field(
            "Last record",
            status.Optional("last") is { } last
                ? $"seq {last.Integer("seq")} at {last.Text("ts")}, {last.Optional("type")?.Text()}"
                : null);
        var open = status.Optional("openOperations")?.GetInt64() ?? 0;
        Style.Field("Open", open > 0 ? Plural.Of(open, "operation") : null);
        Style.Field("Signer", status.Optional("signer")?.Text());
        status.Items("witnesses").Select(WitnessStatus.Read).ToList().ForEach(WitnessCommand.Print);
        Style.Field(
            "Retention",
            retention.Flag("enabled")
                ? $"whole for {retention.Integer("summarizeAfterDays")} days, summaries to {retention.Integer("keepDays")} days"
                : "off");
        Array.ForEach(retention.Texts("warnings"), warning => Style.Field("Clock", warning, Colour.Yellow));
        var failure = status.Optional("maintenanceError")?.Text();
        Style.Field("Upkeep", failure is null ? null : $"the last run failed: {failure}", Colour.Yellow);
        Style.Field("Settings", status.Optional("settings")?.Text() ?? "the defaults");
    }
}
