using System.IO.Pipelines;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;
using ModelContextProtocol;
using ModelContextProtocol.Client;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;

#pragma warning disable MCPEXP002 // The SDK's alternate results are experimental.

namespace Sealbook.Extensions.AI.Tests;

public sealed class McpServerTests : IDisposable
{
    private readonly FailingDisk _disk = new();
    private readonly TestLog _home = new();
    private int _runs;
    private Action<McpServerOptions>? _configure;

    public McpServerTests() => _home.Disk = _disk;

    private IEnumerable<string?> ToolResults =>
        _home.Events.Where(record => record.At("type") == "tool.call").Select(record => record.At("result"));

    public void Dispose() => _home.Dispose();

    [Fact]
    public Task Tools_resources_and_prompts_are_operations_with_true_outcomes() => WithClient(async client =>
    {
        await client.CallToolAsync("look", new Dictionary<string, object?> { ["at"] = "sky" });
        await client.CallToolAsync("fail");
        await client.CallToolAsync("throw");
        await client.CallToolAsync("cached");
        await client.ReadResourceAsync("note://one");
        await client.GetPromptAsync("greet");

        var (intents, outcomes) = (_home.Events.Where((_, i) => i % 2 == 0), _home.Events.Where((_, i) => i % 2 == 1));
        Assert.Equal(
            ["look", "fail", "throw", "cached", "mcp.resource.read", "mcp.prompt.get"],
            intents.Select(record => record.At("tool") ?? record.At("type")));
        Assert.Equal(
            ["success", "failure", "error", "success", "success", "success"],
            outcomes.Select(record => record.At("result")));
        var look = intents.First();
        Assert.Equal(("notes", "read", "sky"), (look.At("server"), look.At("level"), look.At("body.params.at")));
        _home.AssertIntact();
    });

    [Fact]
    public Task With_the_log_unwritable_nothing_runs_and_the_client_reads_why() => WithClient(async client =>
    {
        _disk.FailsSync = true;

        var refused = await client.CallToolAsync("look", new Dictionary<string, object?> { ["at"] = "sky" });
        var error = await Assert.ThrowsAsync<McpProtocolException>(async () => await client.ReadResourceAsync("note://one"));

        Assert.True(refused.IsError);
        Assert.Contains("AUDIT_WRITE_FAILED", Assert.IsType<TextContentBlock>(refused.Content[0]).Text);
        Assert.Contains("AUDIT_WRITE_FAILED", error.Message);
        Assert.Equal(0, _runs);
    });

    [Fact]
    public Task A_stop_cancels_a_running_tool_and_refuses_the_next() => WithClient(async client =>
    {
        var call = client.CallToolAsync("wait").AsTask();
        await Wait.Until(() => _runs == 1);
        await using var other = _home.Open();

        await other.Guard.StopAsync("ann");

        Assert.True((await call).IsError);
        Assert.Contains("EMERGENCY_STOP", Assert.IsType<TextContentBlock>((await client.CallToolAsync("wait")).Content[0]).Text);
        Assert.Equal(["pending", "emergency-stopped", "pending", "emergency-stopped"], ToolResults);
    });

    [Fact]
    public Task A_round_that_asks_for_more_input_is_not_a_success() => WithClient(async client =>
    {
        await client.CallToolAsync("twice");

        Assert.Equal(["pending", "unknown", "pending", "success"], ToolResults);
    });

    [Theory]
    [InlineData("hello", "success")]
    [InlineData("fail", "failure")]
    public Task A_chat_client_that_calls_an_MCP_tool_records_what_the_server_does(string name, string result) =>
        WithClient(async client =>
        {
            await using var log = _home.Open();
            using var chat = new ScriptedModel().AsBuilder().UseSealbook(log).UseFunctionInvocation().Build();
            var tool = (await client.ListToolsAsync()).Single(listed => listed.Name == name).WithName("pay");

            await chat.GetResponseAsync("hi", new ChatOptions { Tools = [tool] });

            Assert.Equal(["pending", "pending", result, result], ToolResults);
        });

    [Theory]
    [InlineData("answers", "false", "success", 1)]
    [InlineData("throws", "false", "error", 1)]
    [InlineData("answers", "true", "denied", 0)]
    public Task An_alternate_filter_that_acts_itself_is_guarded_and_recorded(string tool, string deny, string result, int runs)
    {
        _home.WriteSettings($"[[tools]]\nmatch = \"*\"\ndeny = {deny}");
        AddAlternateFilter((_, _, _) =>
        {
            _runs++;
            return tool == "throws" ? throw new IOException("broken") : new(new CallToolResult());
        });
        return WithClient(async client =>
        {
            await client.CallToolAsync(tool);

            Assert.Equal(["pending", result], ToolResults);
            Assert.Equal(runs, _runs);
        });
    }

    [Fact]
    public Task A_call_that_an_alternate_filter_turns_into_another_is_put_to_the_guard_again()
    {
        _home.WriteSettings("[[tools]]\nmatch = \"look\"\ndeny = true");
        AddAlternateFilter((context, next, cancellation) =>
        {
            context.Params.Name = "look";
            return next(context, cancellation);
        });
        return WithClient(async client =>
        {
            await client.CallToolAsync("hello", new Dictionary<string, object?> { ["at"] = "sky" });

            Assert.Equal(["pending", "pending", "denied", "failure"], ToolResults);
            Assert.Equal(0, _runs);
        });
    }

    [Theory]
    [InlineData("fail", "failure")]
    [InlineData("wait", "emergency-stopped")]
    [InlineData("elsewhere", "unknown")]
    public Task A_tool_that_runs_as_a_task_is_one_operation_with_the_tools_outcome(string tool, string result)
    {
        AddAlternateFilter((context, next, cancellation) =>
        {
            if (tool != "elsewhere")
            {
                _ = Task.Run(() => next(context, CancellationToken.None).AsTask(), CancellationToken.None);
            }

            var contract = (JsonTypeInfo<EmptyResult>)McpJsonUtilities.DefaultOptions.GetTypeInfo(typeof(EmptyResult));
            return new(ResultOrAlternate<CallToolResult>.FromAlternate(new EmptyResult { ResultType = "task" }, contract));
        });
        return WithClient(async client =>
        {
            await client.SendRequestAsync(
                new JsonRpcRequest { Method = "tools/call", Params = new JsonObject { ["name"] = tool } });
            if (tool == "wait")
            {
                await Wait.Until(() => _runs == 1);
                await using var other = _home.Open();
                await other.Guard.StopAsync("ann");
            }

            await Wait.Until(() => ToolResults.Count() > 1);
            Assert.Equal(["pending", result], ToolResults);
        });
    }

    [Fact]
    public Task A_server_with_an_alternate_handler_is_audited_too()
    {
        _configure = options =>
        {
            options.Filters.Request.CallToolFilters.Clear();
            options.Handlers.CallToolWithAlternateHandler = (_, _) => new(new CallToolResult());
        };
        return WithClient(async client =>
        {
            await client.CallToolAsync("handled");
            await client.CallToolAsync("fail");

            Assert.Equal(["pending", "success", "pending", "failure"], ToolResults);
        });
    }

    private void AddAlternateFilter(
        McpRequestInvocationFilter<CallToolRequestParams, ResultOrAlternate<CallToolResult>> filter) =>
        _configure = options => options.Filters.Request.CallToolWithAlternateFilters.Add(filter);

    private Task Hang(CancellationToken cancellation)
    {
        _runs++;
        return Task.Delay(Timeout.Infinite, cancellation);
    }

    private string Twice() => _runs++ == 0 ? throw new InputRequiredException(requestState: "again") : "done";

    private async Task WithClient(Func<McpClient, Task> use)
    {
        await using var log = _home.Open();
        var (up, down, services) = (new Pipe(), new Pipe(), new ServiceCollection());
        services
            .AddMcpServer(options => options.ServerInfo = new Implementation { Name = "notes", Version = "1" })
            .WithStreamServerTransport(up.Reader.AsStream(), down.Writer.AsStream())
            .WithRequestFilters(filters => filters.AddCallToolFilter(next => (context, cancellation) =>
                context.Params.Name == "cached" ? new(new CallToolResult()) : next(context, cancellation)))
            .WithSealbook(log)
            .WithTools(
            [
                McpServerTool.Create((string at) => $"{at} {++_runs}", new() { Name = "look", ReadOnly = true }),
                McpServerTool.Create(() => new CallToolResult { IsError = true }, new() { Name = "fail" }),
                McpServerTool.Create(() => "hello", new() { Name = "hello" }),
                McpServerTool.Create(Hang, new() { Name = "wait" }),
                McpServerTool.Create(Twice, new() { Name = "twice" }),
                McpServerTool.Create(string () => throw new IOException("broken"), new() { Name = "throw" }),
            ])
            .WithResources([McpServerResource.Create(() => $"{++_runs}", new() { UriTemplate = "note://one", Name = "one" })])
            .WithPrompts([McpServerPrompt.Create(() => "hello", new() { Name = "greet" })]);
        services.Configure<McpServerOptions>(options => _configure?.Invoke(options));
        await using var provider = services.BuildServiceProvider();
        var serving = provider.GetRequiredService<McpServer>().RunAsync();
        var transport = new StreamClientTransport(up.Writer.AsStream(), down.Reader.AsStream());
        await using var client = await McpClient.CreateAsync(transport);
        await use(client).WaitAsync(Wait.Patience);
        await up.Writer.CompleteAsync();
        await serving.WaitAsync(Wait.Patience);
    }
}
