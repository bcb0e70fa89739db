using System.CommandLine;
using System.Text.Json;
using Sealbook.Cli.Terminal;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Notifications;
using Sealbook.Writing;

namespace Sealbook.Cli.Commands;

/// <summary>
/// Delivers notifications: when asked to, and as the detached process that a short-lived command hands them to.
/// </summary>
internal static class NotifyCommand
{
    public const string Name = "notify";

    private const string Background = "--background";

    // A retry further off than this from its start is left to the next command that writes.
    private static readonly TimeSpan LongestStay = TimeSpan.FromSeconds(130);

    public static Command Create()
    {
        var background = new Option<bool>(Background) { Hidden = true };
        var force = new Option<bool>("--force") { Description = "Also try a webhook that answered 410 Gone, or asked to wait" };
        var secrets = new Command("secrets", "Print the secret that signs each webhook").Reports(PrintSecrets);
        return new Command(Name, "Send pending notifications now, and say how each target stands") { background, force, secrets }
            .Reports((parsed, asJson) =>
            {
                if (parsed.GetValue(background))
                {
                    return DeliverInBackground(parsed);
                }

                return DeliverNow(parsed, parsed.GetValue(force) ? Urgency.Forced : Urgency.Now, asJson);
            });
    }

    public static void StartDetached(LogSite site) => MaintainCommand.StartDetached(site, Name, Background);

    public static JsonElement ToElement(DeliveryStatus status) =>
        Payload.Of(json => DeliveryStatus.Write(status, json)).ToElement();

    // In an idle log nothing else would notice that a key has expired or that the approver has gone.
    private static void RecordWhatIsDue(ParseResult parsed)
    {
        try
        {
            var site = parsed.SiteForWriting();
            site.Options.StartDelivery = () => { };
            using var log = AuditLog.Open(site, create: false);
            log.CatchUpAsync().Await();
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed)
        {
            Messages.Warning(error.Message);
        }
    }

    private static int DeliverNow(ParseResult parsed, Urgency urgency, bool asJson)
    {
        RecordWhatIsDue(parsed);
        using var site = parsed.SiteForWriting();
        using var writer = LogWriter.Open(site, create: false);
        RunCouriers(site, writer, courier => courier.DeliverAsync(urgency, CancellationToken.None));
        return Report(DeliveryStatus.Of(site, writer.Known, LastNotice(writer)), asJson);
    }

    private static int DeliverInBackground(ParseResult parsed)
    {
        using var site = parsed.SiteForWriting();
        using var writer = LogWriter.Open(site, create: false);
        RunCouriers(site, writer, courier => RetryForAWhileAsync(site, courier));
        return ExitCode.Done;
    }

    private static void RunCouriers(LogSite site, LogWriter writer, Func<Courier, Task> deliver)
    {
        var couriers = Outbox.AllOf(site, writer.Known)
            .ConvertAll(outbox => new Courier(site, writer.Known, outbox, () => Task.FromResult(LastNotice(writer))));
        Task.WhenAll(couriers.Select(courier => Task.Run(() => deliver(courier)))).Await();
    }

    private static async Task RetryForAWhileAsync(LogSite site, Courier courier)
    {
        var leaveAt = site.Now + LongestStay;
        while (await courier.DeliverAsync(Urgency.Routine, CancellationToken.None) is { } retryAt && retryAt < leaveAt)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(Math.Max(0, (retryAt - site.Now).TotalMilliseconds) + 20));
        }
    }

    private static RecordLink LastNotice(LogWriter writer)
    {
        lock (writer)
        {
            try
            {
                return writer.Probe().State.Guard.LastNotice;
            }
            catch (AuditException error)
            {
                // What is already queued can still go, and may be the news of this very failure.
                Messages.Warning(error.Message);
                return RecordLink.None;
            }
        }
    }

    private static int Report(List<DeliveryStatus> targets, bool asJson)
    {
        GuardCommands.List(targets.Select(ToElement), asJson, "The settings have no [[notify]] table.", GuardView.Delivery);
        return targets.Exists(target => target.Pending > 0) ? ExitCode.Refused : ExitCode.Done;
    }

    private static int PrintSecrets(ParseResult parsed, bool asJson)
    {
        using var site = parsed.SiteForWriting();
        using var writer = LogWriter.Open(site, create: false);
        var secrets = site
            .Settings.Notify.Where(target => target.Webhook is not null)
            .Select(target =>
                Payload.Of(json =>
                    json.Add("target", target.ToString()).Add("secret", WebhookSender.SecretOf(target, writer.Known))));
        return GuardCommands.List(
            secrets.Select(secret => secret.ToElement()),
            asJson,
            "The settings have no webhook.",
            secret => Output.Line($"{secret.Text("secret")}  {secret.Text("target")}"));
    }
}
