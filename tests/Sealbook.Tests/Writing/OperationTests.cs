using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;

namespace Sealbook.Tests.Writing;

public sealed class OperationTests : IDisposable
{
    private readonly TestLog _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task The_action_runs_after_its_intent_is_signed_and_its_outcome_points_back()
    {
        var clock = _home.UseFakeClock();
        await using var log = _home.Open();

        var seen = await log.RunAsync(new ToolCall("transfer", new { To = "bo" }) { User = "ana" }, _ =>
        {
            clock.Advance(TimeSpan.FromMilliseconds(250));
            return Task.FromResult(_home.Records[^1]);
        });

        Assert.Equal(("pending", "bo"), (seen.At("result"), seen.At("body.params.to")));
        Assert.NotNull(seen.At("sig"));
        var outcome = _home.Records[^1];
        Assert.Equal((seen.At("id"), seen.At("seq"), "tool.call"), (outcome.At("id"), outcome.At("of"), outcome.At("type")));
        Assert.Equal(("success", "250"), (outcome.At("result"), outcome.At("durationMs")));
    }

    [Theory]
    [InlineData(typeof(InvalidOperationException), "error")]
    [InlineData(typeof(OperationCanceledException), "cancelled")]
    [InlineData(typeof(TimeoutException), "timeout")]
    public async Task An_exception_is_recorded_and_reaches_the_caller(Type type, string result)
    {
        await using var log = _home.Open();
        var thrown = (Exception)Activator.CreateInstance(type, "it broke")!;

        Assert.Same(thrown, await Assert.ThrowsAnyAsync<Exception>(() => log.RunAsync(new ToolCall("t"), _ => throw thrown)));
        Assert.Equal((result, $"{type.Name}: it broke"), (_home.Records[^1].At("result"), _home.Records[^1].At("body.error")));
    }

    [Fact]
    public async Task Cancelling_the_caller_does_not_cancel_the_outcome()
    {
        await using var log = _home.Open();
        using var cancellation = new CancellationTokenSource();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => log.RunAsync(
            new ToolCall("t"),
            async token =>
            {
                await cancellation.CancelAsync();
                await Task.Delay(Timeout.Infinite, token);
            },
            cancellation.Token));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => log.BeginAsync(new ToolCall("never"), cancellation.Token));

        Assert.Equal(["pending", "cancelled"], _home.Events.Select(record => record.At("result")));
    }

    [Fact]
    public async Task A_result_can_add_members_and_a_broken_description_does_not_cost_the_result()
    {
        await using var log = _home.Open();

        await log.RunAsync(new ToolCall("pay"), _ => Task.FromResult("0xabc"), hash => new AuditEvent { TxHash = hash });
        var result = await log.RunAsync(new ToolCall("pay"), _ => Task.FromResult(5), _ => throw new FormatException("oops"));

        Assert.Equal(5, result);
        Assert.Equal(("0xabc", "true"), (_home.Events[1].At("txHash"), _home.Events[1].At("keep")));
        Assert.Equal("unknown", _home.Events[3].At("result"));
    }

    [Fact]
    public async Task An_operation_has_at_most_one_outcome_whoever_finishes_it()
    {
        await using var first = _home.Open();
        await using var second = _home.Open();
        var operation = await first.BeginAsync(new ToolCall("t"));

        await second.FinishAsync(operation.Id.ToLowerInvariant(), new AuditEvent { Result = AuditResult.Failure });
        var again = await Assert.ThrowsAsync<AuditException>(() => second.FinishAsync(operation.Id, new AuditEvent()));
        await operation.FinishAsync();

        Assert.Equal(ErrorCodes.OperationNotOpen, again.Code);
        Assert.Equal("failure", Assert.Single(_home.Events, record => record.At("of") is not null).At("result"));
        Assert.Equal(("operation.late_outcome", operation.Id), (_home.Events[2].At("type"), _home.Events[2].At("causedBy")));
    }

    [Fact]
    public async Task An_operation_that_is_dropped_unfinished_is_unknown()
    {
        await using var log = _home.Open();

        await (await log.BeginAsync(new ToolCall("t"))).DisposeAsync();

        Assert.Equal("unknown", _home.Events[1].At("result"));
    }

    [Fact]
    public async Task The_trace_comes_from_the_current_activity_unless_given()
    {
        using var activity = new Activity("turn").Start();

        await _home.AppendAsync(new ToolCall("t"), new ToolCall("t") { Trace = "mine" });

        Assert.Equal([activity.TraceId.ToHexString(), "mine"], _home.Events.Select(record => record.At("trace")));
    }

    [Fact]
    public async Task A_container_shares_one_log_and_closes_it()
    {
        var services = new ServiceCollection()
            .AddSealbook(
                _home.Folder,
                options => (options.ConfigFolder, options.StateFolder) = (_home.ConfigFolder, _home.StateFolder))
            .BuildServiceProvider();
        var log = services.GetRequiredService<AuditLog>();
        await log.AppendAsync(new ToolCall("t"));

        Assert.Same(log, services.GetRequiredService<AuditLog>());
        await services.DisposeAsync();
        Assert.Equal(
            ErrorCodes.WriteFailed,
            (await Assert.ThrowsAsync<AuditException>(() => log.BeginAsync(new ToolCall("t")))).Code);
        Assert.Single(_home.Events);
    }
}
