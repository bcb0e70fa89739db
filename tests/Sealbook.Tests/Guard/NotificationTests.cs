using System.Collections.Concurrent;
using System.Security.Cryptography;
using Sealbook.Notifications;

namespace Sealbook.Tests.Guard;

public sealed class NotificationTests : GuardedLog
{
    private const string Hostile = "<!channel> @everyone ``` *bold* [x](http://127.0.0.1/) & 😀\n/start";

    private List<DeliveryStatus> Deliveries
    {
        get
        {
            using var site = LogSite.ForWriting(Home.Folder, Home.Options());
            return LogStatus.Of(site).Deliveries;
        }
    }

    [Fact]
    public async Task The_event_is_raised_in_order_for_any_writers_records_and_a_handler_that_throws_harms_nothing()
    {
        await CreateKey();
        var seen = new ConcurrentQueue<Notification>();
        Guard.Notified += (_, _) => throw new InvalidOperationException("a bug in the host");
        Guard.Notified += (_, notification) => seen.Enqueue(notification);

        await Admit(Spend(5, tier: Tier.Two));
        await using var other = Home.Open();
        await other.Guard.StopAsync("ana");

        await Wait.Until(() => seen.Count == 3);
        Assert.Equal(["guard.approval_requested", "guard.stopped", "key.revoked"], seen.Select(heard => heard.Type));
        Assert.Equal(("k", Only("key.revoked").At("id")), (seen.Last().Record.SessionKey, seen.Last().Id));
        Assert.Contains("a bug in the host", Home.Diagnostics);
        Assert.False(Directory.Exists(Path.Combine(Home.StateFolder, "notify")));
    }

    [Fact]
    public async Task A_webhook_is_signed_and_hears_only_of_what_it_asked_for_since_it_was_set_up()
    {
        using var hook = new WebhookListener();
        var key = RandomNumberGenerator.GetBytes(32);
        await Guard.PauseAsync("before", "ana");
        var secret = $"whsec_{Convert.ToBase64String(key)}";
        Configure($$"""notify = [{ webhook = "{{hook.Url}}", secret = "{{secret}}", events = ["guard.*"] }]""");
        Reopen();

        await CreateKey();
        await Guard.PauseAsync("after", "ana");

        var request = Assert.Single(await hook.Received(1));
        var (id, time) = (request.Headers["webhook-id"], request.Headers["webhook-timestamp"]);
        request.AssertSignedWith(key);
        Assert.Equal((All("guard.paused")[1].At("id"), $"{TestLog.Day1.ToUnixTimeSeconds()}"), (id, time));
        Assert.Equal(("guard.paused", "after"), (request.Json.At("type"), request.Json.At("data.tool")));
        Assert.DoesNotContain(Home.Lines, line => line.Contains("private-path", StringComparison.Ordinal));
    }

    [Fact]
    public async Task While_a_secret_is_being_replaced_each_request_is_signed_with_both()
    {
        using var hook = new WebhookListener();
        byte[][] keys = [RandomNumberGenerator.GetBytes(32), RandomNumberGenerator.GetBytes(24)];
        var secret = string.Join(' ', keys.Select(key => $"whsec_{Convert.ToBase64String(key)}"));
        Configure($$"""notify = [{ webhook = "{{hook.Url}}", secret = "{{secret}}" }]""");

        await Guard.StopAsync("ana");

        var request = Assert.Single(await hook.Received(1));
        var signatures = request.Headers["webhook-signature"].Split(' ');
        Assert.Equal(2, signatures.Length);
        foreach (var (key, signature) in keys.Zip(signatures))
        {
            request.Headers["webhook-signature"] = signature;
            request.AssertSignedWith(key);
        }
    }

    [Fact]
    public async Task A_failed_delivery_backs_off_shows_in_the_status_and_is_retried_with_the_same_id_after_a_restart()
    {
        using var hook = new WebhookListener { Answer = _ => 503 };
        Configure($$"""notify = [{ webhook = "{{hook.Url}}" }]""");
        await Guard.StopAsync("ana");
        await Wait.Until(() => Deliveries[0].Progress.Failures == 1);
        Assert.Equal(
            new Progress(1, 1, TestLog.Day1.AddSeconds(1), "it answered with status 503", Restraint.Overloaded),
            Deliveries[0].Progress);
        Assert.Equal(1, Deliveries[0].Pending);

        await Log.DisposeAsync();
        Directory.Delete(Home.CacheFolder, recursive: true);
        hook.Answer = _ => 200;
        Clock.Advance(TimeSpan.FromSeconds(1));
        Reopen();

        await Wait.Until(() => Deliveries[0] is { Pending: 0, Progress.Error: null });
        Assert.Equal(2, hook.Requests.Count(request => request.Headers["webhook-id"] == Only("guard.stopped").At("id")));
    }

    [Theory]
    [InlineData(429, "retry-after: 60", 60)]
    [InlineData(503, "retry-after: 7200", 7200)]
    [InlineData(403, "retry-after: 60", 60)]
    [InlineData(502, "retry-after: Mon, 05 Jan 2026 09:02:00 GMT", 120)]
    [InlineData(504, "retry-after: Mon, 05 Jan 2026 08:00:30 GMT\r\ndate: Mon, 05 Jan 2026 08:00:00 GMT", 30)]
    [InlineData(429, "retry-after: 999999999", 86_400)]
    [InlineData(429, "retry-after: Mon, 05 Jan 2026 08:00:00 GMT", 1)]
    [InlineData(429, "retry-after: soon", 1)]
    [InlineData(502, "server: x", 1)]
    public async Task A_webhook_that_asks_for_a_rest_gets_no_request_until_it_is_over(int status, string headers, int seconds)
    {
        using var hook = new WebhookListener { Answer = _ => status, Headers = $"{headers}\r\n" };
        Configure($$"""notify = [{ webhook = "{{hook.Url}}" }]""");
        await Guard.PauseAsync("a", "ana");
        await Wait.Until(() => Deliveries[0].Progress.Failures == 1);
        Assert.Equal(TestLog.Day1.AddSeconds(seconds), Deliveries[0].Progress.RetryAt);

        hook.Answer = _ => 200;
        Clock.Advance(TimeSpan.FromSeconds(seconds - 0.5));
        await Guard.PauseAsync("b", "ana");
        await Log.DisposeAsync();
        Assert.Equal((1, 2), (hook.Requests.Count, Deliveries[0].Pending));

        Clock.Advance(TimeSpan.FromSeconds(0.5));
        Reopen();
        Assert.Equal(["a", "a", "b"], (await hook.Received(3)).Select(request => request.Json.At("data.tool")));
    }

    [Fact]
    public async Task A_webhook_that_is_gone_gets_nothing_more()
    {
        using var hook = new WebhookListener { Answer = _ => 410 };
        Configure($$"""notify = [{ webhook = "{{hook.Url}}" }]""");
        await Guard.PauseAsync("a", "ana");
        await Wait.Until(() => Deliveries[0].Progress.IsDisabled);

        Clock.Advance(TimeSpan.FromDays(2));
        Reopen();
        await Guard.PauseAsync("b", "ana");
        await Log.DisposeAsync();

        Assert.Equal((1, 2, null), (hook.Requests.Count, Deliveries[0].Pending, Deliveries[0].Progress.RetryAt));
    }

    [Fact]
    public void Senders_that_failed_together_retry_at_different_times()
    {
        var waits = Enumerable.Range(0, 100)
            .Select(_ => new Progress(0, Failures: 20).Failed(new SendFailure("down"), TestLog.Day1))
            .Select(progress => progress.RetryAt!.Value - TestLog.Day1)
            .ToHashSet();

        Assert.True(waits.Count > 10);
        Assert.All(waits, wait => Assert.InRange(wait.TotalMinutes, 12, 15));
    }

    [Fact]
    public async Task A_running_process_retries_by_itself_and_one_rejected_message_holds_up_no_other()
    {
        using var hook = new WebhookListener { Answer = request => request.Json.At("type") == "guard.stopped" ? 307 : 200 };
        Configure($$"""notify = [{ webhook = "{{hook.Url}}", events = ["*.stopped", "*.revoked"] }]""");
        await CreateKey();

        await Guard.StopAsync("ana");

        await Wait.Until(() => Deliveries[0].Progress.Failures == 1);
        Assert.Equal(["guard.stopped", "key.revoked"], hook.Requests.Select(request => request.Json.At("type")));
        hook.Answer = _ => 200;
        await Wait.Until(() =>
        {
            Clock.Advance(TimeSpan.FromSeconds(1));
            return Deliveries[0].Pending == 0;
        });
        Assert.DoesNotContain(hook.Requests, request => request.Path == "/moved");
    }

    [Fact]
    public async Task What_was_committed_by_a_process_that_died_before_delivering_is_sent_even_from_an_archive()
    {
        using var hook = new WebhookListener();
        Configure($$"""notify = [{ webhook = "{{hook.Url}}" }]""");
        Reopen(options => options.StartDelivery = () => { });
        await Guard.StopAsync("ana");
        await Log.RotateAsync();
        await Guard.ResumeAsync("ana");
        Assert.Equal((0, 2), (hook.Requests.Count, Deliveries[0].Pending));

        Reopen();

        Assert.Equal(["guard.stopped", "guard.resumed"], (await hook.Received(2)).Select(request => request.Json.At("type")));
    }

    [Fact]
    public async Task A_record_that_was_edited_in_an_archive_is_reported_and_not_sent()
    {
        using var hook = new WebhookListener();
        Configure($$"""notify = [{ webhook = "{{hook.Url}}" }]""");
        Reopen(options => options.StartDelivery = () => { });
        await Guard.PauseAsync("genuine", "ana");
        await Log.RotateAsync();
        await Guard.StopAsync("ana");
        TestLog.Rewrite(Home.Files[0], TestLog.LinesOf(Home.Files[0]).Select(line => line.Replace("genuine", "planted")));

        Reopen();

        await Wait.Until(() => Deliveries[0].Pending == 0);
        await Log.DisposeAsync();
        Assert.Equal("guard.stopped", Assert.Single(hook.Requests).Json.At("type"));
        Assert.Contains("is not the one that was signed", Deliveries[0].Progress.Error);
    }

    [Fact]
    public async Task A_target_that_hangs_holds_up_neither_a_commit_nor_another_target()
    {
        using WebhookListener stuck = new() { Answer = _ => null }, healthy = new();
        Configure($$"""notify = [{ webhook = "{{stuck.Url}}", timeout = "1h" }, { webhook = "{{healthy.Url}}" }]""");
        await Guard.StopAsync("ana");
        await stuck.Received(1);

        await Guard.ResumeAsync("ana");

        await healthy.Received(2);
        Assert.Equal(2, Deliveries[0].Pending);
    }

    [Fact]
    public async Task A_degraded_spell_is_notified_when_it_starts_and_when_it_ends()
    {
        using var hook = new WebhookListener();
        var disk = new FullDisk();
        Home.Disk = disk;
        Configure($$"""notify = [{ webhook = "{{hook.Url}}" }]""");
        var operation = await Log.BeginAsync(new ToolCall("edit"));

        disk.IsFull = true;
        await operation.FinishAsync();
        Assert.Contains("No space left", (await hook.Received(1))[0].Json.At("text"));
        disk.IsFull = false;
        await Run(new ToolCall("edit"));

        Assert.Equal(["log.unwritable", "log.degraded"], (await hook.Received(2)).Select(request => request.Json.At("type")));
    }

    [Theory]
    [InlineData("exit 9", "it exited with 9")]
    [InlineData("exec sleep 600", "it did not end within 200ms")]
    public async Task A_command_that_fails_or_hangs_is_a_failed_delivery(string script, string error)
    {
        var timeout = script == "exit 9" ? "1m" : "200ms";
        Configure($$"""notify = [{ command = ["sh", "-c", "{{script}}"], timeout = "{{timeout}}" }]""");

        await Guard.StopAsync("ana");

        await Wait.Until(() => Deliveries[0].Progress.Error is not null);
        Assert.Equal(("command sh", 1, error), (Deliveries[0].Target, Deliveries[0].Pending, Deliveries[0].Progress.Error));
    }

    [Fact]
    public async Task Chat_messages_fit_each_service_and_logged_text_can_neither_ping_nor_format()
    {
        using var hook = new WebhookListener();
        Configure($$"""
            redaction.max_string_length = 9000
            notify = [
              { webhook = "{{hook.Url}}/1", format = "slack" },
              { webhook = "{{hook.Url}}/2", format = "discord" },
              { webhook = "{{hook.Url}}/3", format = "telegram", chat_id = -100123 },
            ]
            """);

        await Guard.StopAsync("ana", string.Concat(Enumerable.Repeat(Hostile, 100)));

        var bodies = (await hook.Received(3)).OrderBy(request => request.Path).Select(request => request.Json).ToList();
        var (slack, discord, telegram) = (bodies[0], bodies[1], bodies[2]);
        Assert.DoesNotContain("<", slack.GetRawText());
        Assert.Equal(("false", "plain_text"), (slack.At("mrkdwn"), slack.At("blocks.0.text.type")));
        Assert.InRange(slack.At("blocks.0.text.text")!.Length, 1, 3000);
        Assert.Matches("^```\n[^`]{1,1990}\n```$", discord.At("content"));
        Assert.Equal("[]", discord.At("allowed_mentions.parse"));
        Assert.Equal(("-100123", null), (telegram.At("chat_id"), telegram.At("parse_mode")));
        Assert.Equal($$"""[{"type":"pre","offset":0,"length":{{telegram.At("text")!.Length}}}]""", telegram.At("entities"));
        Assert.InRange(telegram.At("text")!.Length, 1, 4096);
    }
}
