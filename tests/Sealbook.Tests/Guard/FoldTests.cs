using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Tests.Guard;

public sealed class FoldTests : GuardedLog
{
    private const string Rules = """
        retention.keep_days = 1
        guard.confirm_timeout = "1h"
        guard.allowed_contracts = ["0xA"]
        tools = [{ match = "t0", tier = 2 }, { match = "t1", level = "sign", escalate_above_usd = 20 }]
        rules = [
          { name = "busy", when = { tool = "t2" }, count = 4, within = "2h", per = "user", action = "pause-tool" },
          { name = "flaky", when = { result = "failure" }, count = 3, action = "read-only" },
        ]
        """;

    private readonly List<string> _ids = [];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public async Task A_process_with_other_settings_another_clock_and_no_cache_folds_the_same_state(int seed)
    {
        Configure(Rules);
        var random = new Random(seed);
        for (var round = 0; round < 25; round++)
        {
            for (var step = 0; step < 15; step++)
            {
                var error = await Record.ExceptionAsync(() => Act(random));
                Assert.True(error is null or AuditException { Code: not ErrorCodes.WriteFailed }, error?.ToString());
            }

            var live = await Log.Committer.SubmitAsync(commit => commit.State.WriteTo(new JsonBuffer()).ToString());
            Directory.CreateDirectory(Home.CacheFolder).Delete(recursive: true);
            using var stranger = LogSite.ForWriting(Home.Folder, Stranger());
            Assert.Equal(live, LogStatus.Of(stranger).Head?.State.WriteTo(new JsonBuffer()).ToString());
        }

        Assert.Superset(new HashSet<string?> { "guard.anomaly", "guard.approval_granted", "guard.paused" }, Types.ToHashSet());
        Home.AssertIntact();
    }

    [Fact]
    public async Task The_state_that_a_segment_carries_holds_no_arguments_or_names_and_shrinks_back()
    {
        Configure(Rules);
        await CreateKey();
        await Admit(new ToolCall("t0", new { note = "private-note" }) { User = "private-user", Session = "private-session" });
        await Run(new ToolCall("t2") { User = "private-user" });
        await Run(Spend(5));
        await Log.RotateAsync();
        Assert.DoesNotContain("private", All("log.segment")[^1].GetRawText());

        for (var i = 0; i < 2; i++)
        {
            Clock.Advance(TimeSpan.FromDays(9));
            await Log.AppendAsync(new AuditEvent("tick"));
        }

        await Log.RotateAsync();
        Assert.InRange(All("log.segment")[^1].At("body.params.state.guard")!.Length, 2, 220);
    }

    private AuditLogOptions Stranger()
    {
        var options = Home.Options();
        (options.Settings, options.TimeProvider) = (AuditSettings.Parse("guard.daily_limit_usd = 1"), TimeProvider.System);
        return options;
    }

    private async Task Act(Random random)
    {
        var id = _ids.Count == 0 ? "" : _ids[^random.Next(1, Math.Min(_ids.Count, 3) + 1)];
        var key = $"k{_ids.Count / 6}";
        var call = new ToolCall($"t{random.Next(3)}")
        {
            User = $"u{random.Next(2)}",
            Session = "s",
            SessionKey = random.Next(2) == 0 ? key : null,
            AmountUsd = random.Next(3) == 0 ? random.Next(60) : null,
            Contract = random.Next(9) == 0 ? "0xB" : null,
        };
        AuditResult[] results = [AuditResult.Success, AuditResult.Error, AuditResult.Failure, AuditResult.Unknown];
        Clock.Advance(TimeSpan.FromMinutes(random.Next(40) == 0 ? 3000 : random.Next(3)));
        await (random.Next(30) switch
        {
            < 9 => Remember(call),
            < 12 => Log.FinishAsync(id, new AuditEvent { Result = results[random.Next(4)] }),
            < 15 => Log.AppendAsync(call.With(Member.Result, results[random.Next(4)])),
            < 19 => Guard.ApproveAsync(id, "ana", (ApprovalScope)random.Next(4)),
            19 => Guard.DenyAsync(id, "ana", "no"),
            20 or 21 => CreateKey(new SessionKeyOptions { Id = key }),
            22 or 23 => Guard.HeartbeatAsync("phone"),
            24 => random.Next(4) == 0 ? Guard.StopAsync("ana") : Guard.StopHeartbeatAsync("ana"),
            < 28 => Guard.ResumeAsync("ana", random.Next(3) == 0 ? "t2" : null),
            28 => Log.RotateAsync(),
            _ => Log.RetainAsync(),
        });
    }

    private async Task Remember(AuditEvent intent) => _ids.Add(await Admit(intent));
}
