using System.Security.Cryptography;

namespace Sealbook.Cli.Tests.Mcp;

public sealed class RelayTests : ProxyFixture
{
    [Fact]
    public async Task A_call_goes_on_unchanged_after_its_intent_and_its_answer_after_the_outcome()
    {
        const string Trace = "4bf92f3577b34da6a3ce929d0e0e4736";
        await Start("", "--user", "ana");
        await Up(Request(0, "initialize", "'clientInfo':{'name':'editor'}"));
        await Down(Result(0));

        await Up(Line($"{{ 'id' : 2.0, 'method':'tools/call', 'params':{{'name':'pay','arguments':{{'n':1e2,'password':'hush'}},"
            + $"'_meta':{{'traceparent':'00-{Trace}-00f067aa0ba902b7-01'}}}}}}\r"));
        Assert.Equal(["pay pending"], Operations);
        await Down(Result(2, "'content':'a private result'"));
        Assert.Equal(["pay success"], Operations);

        var (intent, outcome) = (All("tool.call")[0], All("tool.call")[1]);
        Assert.Equal(
            ("puppet", "ana", "editor", Trace), (intent.At("server"), intent.At("user"), intent.At("agent"), intent.At("trace")));
        Assert.Equal("""{"n":1e2,"password":"[REDACTED]"}""", intent.At("body.params"));
        Assert.Equal("30", outcome.At("body.details.resultBytes"));
        Assert.Equal(
            Shell.Run("hash", """{"content":"a private result"}""").Exits().Out.Trim(), outcome.At("body.details.resultHash"));
        End();
        Assert.DoesNotContain(Shell.Lines, line => line.Contains("private", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Outcomes_are_true_and_ids_are_told_apart_by_direction_and_type()
    {
        await Start();
        await Up(Call(1, "fails"));
        await Up(Call("'1'", "breaks"));
        await Up(Call(2, "dropped"));
        await Up(Call(3, "hangs"));
        await Down(Request(1, "sampling/createMessage", "'messages':[]"));

        await Up(Result(1, "'model':'scripted-1'"));
        await Down(Line(@"{'id':'\u0031','error':{'code':-32602,'message':'no such tool'}}"));
        await Down(Result(1, "'isError':true"));
        await Up(Note("notifications/cancelled", "'requestId':2"));
        await Down(Result(2));
        End();

        Assert.Equal(["fails failure", "breaks error", "dropped cancelled", "hangs unknown", "mcp.sampling success"], Operations);
        var late = Assert.Single(All("operation.late_outcome"));
        Assert.Equal((All("tool.call")[2].At("id"), "success"), (late.At("causedBy"), late.At("result")));
    }

    [Fact]
    public async Task An_answer_whose_id_has_changed_its_type_still_ends_its_call()
    {
        await Start();
        await Up(Call(1, "number"));
        await Up(Call("'2'", "text"));
        await Up(Call(3, "twin"));
        await Up(Call("'3'", "dropped"));
        await Up(Note("notifications/cancelled", "'requestId':'3'"));

        await Down(Result("'1'"));
        await Down(Result(2, "'isError':true"));
        await Down(Result("'3'"));
        End();

        Assert.Equal(["number success", "text failure", "twin unknown", "dropped cancelled"], Operations);
        Assert.Single(All("operation.late_outcome"));
    }

    [Fact]
    public async Task A_subscription_that_either_side_cancels_gives_up_its_id_and_a_server_can_cancel_no_call()
    {
        var cancel = Note("notifications/cancelled", "'requestId':1");
        await Start();

        await Up(Request(1, "subscriptions/listen", Modern));
        await Down(cancel);
        await Up(Request(1, "subscriptions/listen", Modern));
        await Up(cancel);
        await Up(Call(1, "look", $",{Modern}"));
        await Down(cancel);
        await Down(Result(1));

        Assert.Equal(["look success"], Operations);
    }

    [Fact]
    public async Task An_8_MiB_line_is_relayed_intact_in_both_directions_at_once()
    {
        var text = string.Concat(Enumerable.Repeat(@"é \udc88 long line ", (8 << 20) / 20 + 1));
        await Start();
        await Up(Call(1, "read"));

        await Task.WhenAll(
            Task.Run(() => Up(Call(2, "write", $",'arguments':{{'text':'{text}'}}"))),
            Task.Run(() => Down(Result(1, $"'text':'{text}'"))));
        End();

        Assert.Equal(["read success", "write unknown"], Operations);
        Assert.All(Shell.Lines, line => Assert.InRange(line.Length, 0, 10_000));
    }

    [Fact]
    public async Task A_result_that_is_odd_inside_is_relayed_and_recorded()
    {
        await Start();
        await Up(Call(1, "odd"));

        await Down(Result(1, @"'data':{'a':1e999,'a':-0,'\udc88':'\u0000'}"));

        Assert.Equal(["odd success"], Operations);
    }

    [Fact]
    public async Task The_start_has_the_binarys_hash_and_a_crash_leaves_open_calls_unknown()
    {
        var server = Shell.PathOf("crasher");
        File.WriteAllText(server, "#!/bin/sh\necho starting >&2\nread -r line\nexit 7\n");
        File.SetUnixFileMode(server, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        var proxy = Shell.Start("mcp", "--", server, "--password", "hush");

        proxy.Send(Call(1, "crash"));
        await Wait.Until(() => proxy.HasExited);

        Assert.Equal(("", "starting\n"), (proxy.Finish().Exits(7).Out, proxy.Error));
        Assert.Equal(
            ["server.started success", "tool.call pending", "tool.call unknown", "server.stopped error"],
            Shell.Events.Select(record => $"{record.At("type")} {record.At("result")}"));
        var started = Shell.Events[0];
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(server))), started.At("body.params.binaryHash"));
        Assert.Equal(("crasher", "[REDACTED]"), (started.At("server"), started.At("body.details.command.2")));
    }

    [Fact]
    public async Task SIGTERM_reaches_the_server_and_the_log_is_closed_in_order()
    {
        await Start();
        await Up(Call(1, "slow"));

        Proxy.Signal("TERM");
        await Wait.Until(() => Proxy.HasExited);

        End(status: 143);
        Assert.Equal(["slow unknown"], Operations);
        Assert.Equal("ended by signal 15", Assert.Single(All("server.stopped")).At("body.reason"));
    }

    [Fact]
    public void A_server_that_outstays_its_client_is_ended() => Shell.Run("mcp", "--", "sleep", "1000").Exits(143);

    [Fact]
    public void A_missing_server_is_named() =>
        Assert.Contains("no-such-server: command not found", Shell.Run("mcp", "--", "no-such-server").Exits(127).Error);

    [Theory]
    [InlineData("npx -y @scope/server-files@1.2 /tmp", "server-files", false)]
    [InlineData("uvx mcp-server-git==2.0", "mcp-server-git", false)]
    [InlineData("node /srv/weather/dist/index.js", "weather", false)]
    [InlineData("python3 ./server.py", "server.py", false)]
    [InlineData("node --inspect x.js", "node", true)]
    [InlineData("docker run -i --rm mcp/time", "docker", true)]
    [InlineData("uv run server.py", "uv", true)]
    [InlineData("uvx --from tools server", "uvx", true)]
    [InlineData("pnpm dlx server-files", "pnpm", true)]
    [InlineData("java -jar server.jar", "java", true)]
    [InlineData("dotnet run --project server", "run", true)]
    [InlineData("npx tsx server.ts", "tsx", true)]
    [InlineData("python3.12 weather.py", "python3.12", true)]
    public void A_launcher_is_named_after_what_it_launches_or_a_name_is_asked_for(string command, string name, bool warns)
    {
        var words = command.Split(' ');
        File.CreateSymbolicLink(Shell.PathOf(words[0]), "/bin/true");

        var run = Shell.Run(["mcp", "--", $"./{words[0]}", .. words[1..]]).Exits();

        Assert.Equal((name, warns), (Shell.Events[0].At("server"), run.Error.Contains("--name", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_name_that_was_given_draws_no_warning() =>
        Assert.Equal("", Shell.Run("mcp", "--name", "docker", "--", "sh", "-c", "true").Exits().Error);
}
