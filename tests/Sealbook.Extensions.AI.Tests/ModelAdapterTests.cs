using Microsoft.Agents.AI;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;

namespace Sealbook.Extensions.AI.Tests;

public sealed class ModelAdapterTests : IDisposable
{
    private readonly FailingDisk _disk = new();
    private readonly TestLog _home = new();
    private readonly ScriptedModel _model = new();
    private Func<CancellationToken, Task<string>> _pay = _ => Task.FromResult("paid");
    private int _payments;

    public ModelAdapterTests() => _home.Disk = _disk;

    public static TheoryData<string> Ways => ["client", "client, streaming", "agent", "agent, streaming"];

    private AIFunction Pay => AIFunctionFactory.Create(
        (string to, CancellationToken cancellation) =>
        {
            _payments++;
            return _pay(cancellation);
        },
        "pay");

    public void Dispose()
    {
        _model.Dispose();
        _home.Dispose();
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task A_tool_runs_after_its_intent_and_the_request_has_its_token_counts(string way)
    {
        await using var log = _home.Open();
        _pay = _ => Task.FromResult($"{_home.Events[^1].At("tool")} is {_home.Events[^1].At("result")}");

        Assert.Equal("pay is pending", await AskAsync(log, way));

        var events = _home.Events;
        Assert.Equal(
            ["llm.request pending", "tool.call pending", "tool.call success", "llm.request success"],
            events.Select(record => $"{record.At("type")} {record.At("result")}"));
        var (request, call) = (events[0], events[1]);
        Assert.Equal((request.At("id"), "call-1", "ann"), (call.At("causedBy"), call.At("request"), call.At("user")));
        Assert.Equal(way.StartsWith("agent", StringComparison.Ordinal) ? "clerk" : null, call.At("agent"));
        Assert.Equal("""{"to":"ann","password":"[REDACTED]"}""", call.At("body.params"));
        Assert.Equal(log.Hash(Payload.Parse("\"pay is pending\"")), events[2].At("body.details.resultHash"));
        Assert.Equal("""{"model":"scripted-1","inputTokens":20,"outputTokens":6}""", events[3].At("body.params"));
        _home.AssertIntact();
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task A_tool_whose_intent_cannot_be_written_is_not_invoked_and_the_model_reads_why(string way)
    {
        await using var log = _home.Open();
        _model.BeforeCalling = () => _disk.FailsSync = true;

        Assert.Matches("was not run.*AUDIT_WRITE_FAILED", await AskAsync(log, way));
        Assert.Equal(0, _payments);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task Nor_is_one_that_the_guard_refuses(string way)
    {
        _home.WriteSettings("[[tools]]\nmatch = \"pay\"\ndeny = true");
        await using var log = _home.Open();

        Assert.Contains("the settings deny its tool", await AskAsync(log, way));
        Assert.Equal((0, "denied"), (_payments, ResultOf("tool.call")));
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task A_stop_cancels_the_tool_and_the_request_and_refuses_the_next(string way)
    {
        await using var log = _home.Open();
        _pay = async cancellation =>
        {
            await log.Guard.StopAsync("enough", cancellationToken: CancellationToken.None);
            await Task.Delay(Wait.Patience, cancellation);
            return "paid";
        };

        var ended = await Record.ExceptionAsync(() => AskAsync(log, way));

        Assert.True(ended is null or OperationCanceledException, $"{ended}");
        Assert.Equal("emergency-stopped", ResultOf("tool.call"));
        Assert.Equal(ErrorCodes.EmergencyStop, (await Assert.ThrowsAsync<RefusedException>(() => AskAsync(log, way))).Code);
    }

    [Fact]
    public async Task A_tool_that_throws_is_an_error()
    {
        await using var log = _home.Open();
        _pay = _ => throw new IOException("the bank is shut");

        await AskAsync(log, "client");

        Assert.Equal("IOException: the bank is shut", _home.Events[2].At("body.error"));
        Assert.Equal(("error", "success"), (ResultOf("tool.call"), ResultOf("llm.request")));
    }

    [Fact]
    public async Task A_stream_that_is_left_early_is_cancelled()
    {
        await using var log = _home.Open();
        using var client = _model.AsBuilder().UseSealbook(log).UseFunctionInvocation().Build();

        await client.GetStreamingResponseAsync("hi", new ChatOptions { Tools = [Pay] }).FirstAsync();

        Assert.Equal("cancelled", ResultOf("llm.request"));
    }

    [Fact]
    public void An_order_in_which_the_audit_could_not_hold_a_tool_back_does_not_build()
    {
        using var log = _home.Open();
        var wrong = _model.AsBuilder().UseFunctionInvocation().UseSealbook(log);

        Assert.Contains("before UseFunctionInvocation", Assert.Throws<InvalidOperationException>(() => wrong.Build()).Message);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_invoker_assigned_later_runs_inside_the_audit_which_records_once(bool chains)
    {
        await using var log = _home.Open();
        using var services = new ServiceCollection().AddSingleton(log).BuildServiceProvider();
        using var client = _model.AsBuilder().UseSealbook().UseFunctionInvocation().Build(services);
        var invoking = client.GetService<FunctionInvokingChatClient>()!;
        invoking.AdditionalTools = [Pay];
        await client.GetResponseAsync("hi");
        var earlier = invoking.FunctionInvoker!;
        invoking.FunctionInvoker = async (context, token) => $"mine {(chains ? await earlier(context, token) : "alone")}";

        Assert.Equal(chains ? "mine paid" : "mine alone", (await client.GetResponseAsync("hi")).Text);
        Assert.Equal(2, _home.Events.Count(record => record.At("tool") == "pay"));
    }

    [Fact]
    public async Task A_subclass_that_ignores_its_invoker_is_audited_all_the_same()
    {
        await using var log = _home.Open();
        using var client = new OwnInvocation(_model).AsBuilder().UseSealbook(log).Build();

        await client.GetResponseAsync("hi", new ChatOptions { Tools = [Pay] });

        Assert.Equal((1, "success"), (_payments, ResultOf("tool.call")));
    }

    [Fact]
    public async Task So_is_a_run_that_brings_its_own_chat_client()
    {
        await using var log = _home.Open();
        var options = new ChatClientAgentRunOptions { ChatClientFactory = _ => new FunctionInvokingChatClient(_model) };

        await new ChatClientAgent(_model, tools: [Pay]).AsBuilder().UseSealbook(log).Build().RunAsync("hi", options: options);

        Assert.Equal((1, "success"), (_payments, ResultOf("tool.call")));
    }

    private string? ResultOf(string type) => _home.Events.Last(record => record.At("type") == type).At("result");

    private async Task<string> AskAsync(AuditLog log, string way)
    {
        static AuditEvent Ann() => new() { User = "ann" };
        var client = _model.AsBuilder().UseSealbook(log, Ann).UseFunctionInvocation().Build();
        var agent = new ChatClientAgent(_model, name: "clerk", tools: [Pay]).AsBuilder().UseSealbook(log, Ann).Build();
        var options = new ChatOptions { Tools = [Pay] };
        return way switch
        {
            "client" => (await client.GetResponseAsync("hi", options)).Text,
            "client, streaming" => (await client.GetStreamingResponseAsync("hi", options).ToChatResponseAsync()).Text,
            "agent" => (await agent.RunAsync("hi")).Text,
            _ => (await agent.RunStreamingAsync("hi").ToAgentResponseAsync()).Text,
        };
    }

    private sealed class OwnInvocation(IChatClient inner) : FunctionInvokingChatClient(inner)
    {
        protected override ValueTask<object?> InvokeFunctionAsync(
            FunctionInvocationContext context,
            CancellationToken cancellationToken) =>
            context.Function.InvokeAsync(context.Arguments, cancellationToken);
    }
}
