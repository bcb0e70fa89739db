using System.Text.Json;

namespace Sealbook.Cli.Tests.Guard;

public sealed class NotifyCommandTests : GuardedShell
{
    [Fact]
    public async Task A_command_gets_the_revocation_as_JSON_on_stdin_and_no_shell_sees_logged_text()
    {
        var inbox = Shell.PathOf("in $(touch ran) box");
        Shell.WriteSettings($"notify = [{{ command = ['tee', '{inbox}'], events = ['key.revoked'] }}]");
        Sealbook("keys create --id k --public-key 0x04ab --chain 8453");

        Shell.Run("keys", "revoke", "k", "--reason", "$(touch ran); `touch ran`").Exits();

        await Wait.Until(() => File.Exists(inbox) && File.ReadAllText(inbox).EndsWith('\n'));
        var sent = JsonElement.Parse(File.ReadAllText(inbox));
        Assert.Equal(
            ("key.revoked", "k", "8453", "0x04ab", false),
            (sent.At("type"), sent.At("data.sessionKey"), sent.At("data.chainId"), sent.At("data.params.publicKey"), HasRun));
    }

    [Fact]
    public async Task The_approver_hears_of_a_request_while_it_waits_under_a_signature_that_needs_no_setup()
    {
        using var hook = new WebhookListener();
        Shell.WriteSettings($"notify = [{{ webhook = '{hook.Url}' }}]");

        var (_, id) = await Waiting(Touch("--tier 1"));

        var request = (await hook.Received(1))[0];
        Assert.EndsWith($"sealbook approve {id}", request.Json.At("text"));
        var key = Convert.FromBase64String(Sealbook("notify secrets --format json").Json.At("0.secret")!["whsec_".Length..]);
        request.AssertSignedWith(key);
    }

    [Fact]
    public async Task A_failure_shows_in_status_without_the_URL_and_is_retried_with_no_further_command()
    {
        using var hook = new WebhookListener { Answer = _ => 500 };
        Shell.WriteSettings($"notify = [{{ webhook = '{hook.Url}' }}]");

        Sealbook("stop");

        await Wait.Until(() => Sealbook("status").Out.Contains("1 pending; failed: it answered with status 500"));
        Assert.DoesNotContain("private-path", Sealbook("status").Out + Sealbook("status --format json").Out);
        hook.Answer = _ => 200;
        await Wait.Until(() => Sealbook("status --format json").Json.At("notifications.0.pending") == "0");
        Assert.Single(hook.Requests.DistinctBy(request => request.Headers["webhook-id"]));
    }

    [Fact]
    public async Task What_a_process_left_undelivered_goes_with_the_next_write_or_with_notify()
    {
        using var hook = new WebhookListener();
        Shell.WriteSettings($"notify = [{{ webhook = '{hook.Url}' }}]");
        await PauseWithoutDelivering("a");
        Assert.Contains("nothing pending", Sealbook("notify").Out);
        await PauseWithoutDelivering("b");

        Sealbook("run -- true");

        Assert.Equal(["a", "b"], (await hook.Received(2)).Select(request => request.Json.At("data.tool")));
    }

    [Theory]
    [InlineData(410, "1 pending; disabled, because it answered with status 410")]
    [InlineData(429, "1 pending; failed: it answered with status 429; next try at")]
    public async Task Notify_leaves_a_webhook_alone_that_asked_for_it_unless_it_is_forced(int status, string shown)
    {
        using var hook = new WebhookListener { Answer = _ => status, Headers = "retry-after: 3600\r\n" };
        Shell.WriteSettings($"notify = [{{ webhook = '{hook.Url}' }}]");
        await PauseWithoutDelivering("a");
        Shell.Run("notify").Exits(3);
        hook.Answer = _ => 200;

        Shell.Run("notify").Exits(3);

        Assert.Single(hook.Requests);
        Assert.Contains(shown, Sealbook("status").Out);
        Assert.EndsWith("nothing pending\n", Sealbook("notify --force").Out);
    }

    private async Task PauseWithoutDelivering(string tool)
    {
        var options = Shell.Options();
        options.StartDelivery = () => { };
        await using var log = AuditLog.Open(Shell.Folder, options);
        await log.Guard.PauseAsync(tool, "ana");
    }
}
