using System.Net;
using Microsoft.Extensions.Time.Testing;
using Sealbook.Guard;
using Sealbook.Settings;

namespace Sealbook.Cli.Tests.Serving;

public sealed class RemoteLogTests : ServedShell
{
    private readonly Wire _wire = new();
    private readonly StringWriter _printed = new();
    private readonly FakeTimeProvider _clock = new(DateTimeOffset.UtcNow);

    [Fact]
    public async Task A_secret_never_leaves_the_client_and_the_record_is_the_one_that_a_local_writer_makes()
    {
        await Start("[[tools]]\nmatch = 'hashed'\ncapture = 'hash'");
        await using var log = Open(Writer);
        var (secret, hex) = (NewSecret(), $"0x{new string('a', 64)}");
        var arguments =
            new { password = "hunter2", args = new[] { "--token", "xyzzy" }, text = $"{secret} {new string('é', 900)}" };
        ToolCall Call(string tool) => new(tool, arguments)
        {
            Reason = $"used {secret}",
            TxHash = hex,
            Tier = Tier.Three,
            AmountUsd = 0.10m,
            At = TestLog.Day1,
            Authorization = Authorization.ByUser("ana", secret),
        };

        await log.AppendAsync([Call("plain"), Call("hashed")], Cancellation);
        await Server.Shell.AppendAsync(Call("plain"), Call("hashed"));

        Assert.DoesNotMatch($"{secret}|hunter2|xyzzy", _wire.Sent);
        var stored = Events.ConvertAll(record => string.Join(
            ',',
            record.EnumerateObject().Concat(record.GetProperty("body").EnumerateObject())
                .Where(member =>
                    member.Name is not ("seq" or "ts" or "id" or "via" or "retry" or "prev" or "body" or "salt" or "sig"))));
        Assert.Equal(stored[2..], stored[..2]);
        Assert.Contains(hex, stored[0]);
    }

    [Fact]
    public async Task Writes_whose_answers_are_lost_are_recorded_once()
    {
        await Start();
        await using var log = Open(Admin);
        _wire.LosesEveryOtherAnswer = true;

        await log.AppendAsync(new ToolCall("look"), Cancellation);
        var key = await log.Guard.CreateKeyAsync(new SessionKeyOptions { Id = "k" }, "ignored", Cancellation);
        var result =
            await log.RunAsync(new ToolCall("pay") { SessionKey = key.Id, AmountUsd = 5 }, _ => Task.FromResult(7), Cancellation);
        await log.Guard.StopAsync("ignored", cancellationToken: Cancellation);

        var status = await log.Guard.GetStatusAsync(Cancellation);
        Assert.Equal((7, 5, "ana"), (result, status.Keys.Single().TotalSpentUsd, status.Stop!.By));
        Assert.Equal(3, Events.Count(record => record.At("type") == "tool.call"));
    }

    [Fact]
    public async Task An_outcome_waits_for_a_server_that_is_down_and_new_actions_are_refused_meanwhile()
    {
        await Start();
        await using var log = Open(Writer, timeout: TimeSpan.FromSeconds(3));
        var recovered = new TaskCompletionSource<int>();
        log.Recovered += (_, spell) => recovered.SetResult(spell.Buffered);

        Assert.True(await log.RunAsync(new ToolCall("pay"), _ => Task.FromResult(_wire.IsCut = true), Cancellation));

        var refusal = await Assert.ThrowsAsync<AuditException>(() => log.BeginAsync(new ToolCall("pay"), Cancellation));
        Assert.Equal((ErrorCodes.WriteFailed, true), (refusal.Code, log.IsDegraded));
        Assert.Contains($"[AUDIT-DEGRADED] {{\"id\":\"{Events[0].At("id")}\",\"result\":\"success\"", _printed.ToString());
        _wire.IsCut = false;
        _clock.Advance(TimeSpan.FromSeconds(10));
        Assert.Equal(1, await recovered.Task.WaitAsync(Wait.Patience, Cancellation));
        Assert.Equal(["pending", "success"], Events.Select(record => record.At("result")));
    }

    [Fact]
    public async Task The_result_reaches_the_caller_when_the_token_is_revoked_during_the_action()
    {
        await Start();
        await using var log = Open(Writer);

        var result =
            await log.RunAsync(new ToolCall("pay"), _ => Task.FromResult(AsAdmin("token revoke agent").ExitCode), Cancellation);

        Assert.Equal((0, 1), (result, Events.Count));
        Assert.Matches("(?s)AUDIT-DEGRADED.*UNAUTHENTICATED.*is not in the log", _printed.ToString());
    }

    [Theory]
    [InlineData(200, "<html>Welcome</html>")]
    [InlineData(200, "{}")]
    [InlineData(200, """{"skipped":true}""")]
    [InlineData(302, "")]
    [InlineData(404, "Not found")]
    public async Task No_answer_but_a_receipt_lets_an_action_run(int status, string body)
    {
        await Start();
        await using var log = Open(Writer);
        _wire.Impostor = () => new HttpResponseMessage((HttpStatusCode)status) { Content = new StringContent(body) };

        var refusal = await Assert.ThrowsAsync<AuditException>(() => log.BeginAsync(new ToolCall("pay"), Cancellation));

        Assert.Equal(ErrorCodes.WriteFailed, refusal.Code);
    }

    [Fact]
    public async Task An_approver_sees_the_request_and_its_grant_covers_the_next_call()
    {
        await Start();
        await using RemoteLog agent = Open(Writer), approver = Open(Admin);
        var call = new ToolCall("deploy", new { to = "staging" }) { Tier = Tier.Two };
        var first = agent.BeginAsync(call, Cancellation);
        await FirstWaiting();

        var asked = (await approver.Guard.GetStatusAsync(Cancellation)).Approvals.Single();
        var grant = await approver.Guard.ApproveAsync(asked.Id, "ignored", ApprovalScope.Workspace, Cancellation);

        Assert.Equal((Tier.Two, """{"to":"staging"}""", asked.Id), (asked.Tier, $"{asked.Intent.Params}", (await first).Id));
        Assert.Contains(ApprovalScope.Workspace, asked.Scopes);
        await agent.BeginAsync(call, Cancellation);
        await approver.Guard.RevokeGrantAsync(grant!.Id, "ignored", cancellationToken: Cancellation);
        var third = agent.BeginAsync(call, Cancellation);
        await approver.Guard.DenyAsync(await FirstWaiting(), "ignored", "not now", Cancellation);
        var refusal = await Assert.ThrowsAsync<RefusedException>(() => third);
        Assert.Equal((AuditResult.Denied, true), (refusal.Result, refusal.Reason.Contains("not now")));
    }

    private RemoteLog Open(string token, TimeSpan? timeout = null) => new(new Uri(Server.Url), token, new()
    {
        Settings = new AuditSettings(),
        HttpHandler = _wire,
        Diagnostics = _printed,
        TimeProvider = _clock,
        Timeout = timeout ?? Wait.Patience,
    });

    /// <summary>The network between the library and the real server.</summary>
    private sealed class Wire() : DelegatingHandler(new SocketsHttpHandler { UseProxy = false })
    {
        private int _writes;

        public string Sent { get; private set; } = "";

        public bool IsCut { get; set; }

        public bool LosesEveryOtherAnswer { get; set; }

        public Func<HttpResponseMessage>? Impostor { get; set; }

        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request, CancellationToken cancellationToken)
        {
            Sent += request.Content is null ? "" : await request.Content.ReadAsStringAsync(cancellationToken);
            var answer = IsCut ? null : Impostor?.Invoke() ?? await base.SendAsync(request, cancellationToken);
            return answer is null || (LosesEveryOtherAnswer && request.Content is not null && ++_writes % 2 == 1)
                ? throw new HttpRequestException(HttpRequestError.ConnectionError)
                : answer;
        }
    }
}
