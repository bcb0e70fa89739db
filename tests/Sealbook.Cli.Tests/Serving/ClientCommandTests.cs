using Sealbook.Cli.Tests.Hooks;

namespace Sealbook.Cli.Tests.Serving;

public sealed class ClientCommandTests : ServedShell
{
    private static readonly string[] Touch = ["run", "--", "touch", "ran"];

    [Fact]
    public async Task Commands_record_through_the_server_and_leave_no_key_or_log_with_the_client()
    {
        await Start();

        Client.Run(Touch).Exits();
        var receipts =
            Client.Pipe(string.Concat(Enumerable.Range(0, 2500).Select(n => $"{{\"tool\":\"t{n}\"}}\n")) + "{", "record");
        var id = Client.Pipe("""{"tool":"deploy"}""", "begin").Exits().Json.At("id")!;
        Client.Run("finish", id, "--result", "failure").Exits();

        Assert.Equal((2500, true), (receipts.Exits(2).Lines.Length, receipts.Error.Contains("line 2501")));
        Assert.Contains("OPERATION_NOT_OPEN", Client.Run("finish", id).Exits(2).Error);
        Assert.Equal((2504, "t2499", "failure"), (Events.Count, Events[2501].At("tool"), Events[^1].At("result")));
        Assert.Equal([Client.PathOf("ran")], Directory.GetFileSystemEntries(Client.Home));
        Assert.Contains("agent, writer", Client.Run("status").Exits().Out);
        Assert.Contains("does not work through a server", Client.Run("rotate").Exits(2).Error);
    }

    [Fact]
    public async Task Reading_commands_print_what_they_print_beside_the_log()
    {
        await Start();
        var events = Enumerable.Range(0, 1300).Select(n => $$"""{"tool":"t&{{n % 7}}","user":"é"}""");
        Client.Pipe(string.Join('\n', events), "record").Exits();
        Client.Run(Touch).Exits();
        AsAdmin("keys create --id k1 --allow-contract 0xabc --ttl 2h");
        AsAdmin("pause deploy*");

        string[] commands =
        [
            "list", "list -n 1200 --offset 3 --format jsonl", "list --tool t&3 --user é --format csv", "show 1301", "tail -n 3",
            "stats --since 2020-01-01", "export", "export --format csv --limit 5", "export --format bundle --tool touch",
            "checkpoint", "prove 5", "signer show", "verify", "hash text", "hash {\"a\":1}", "keys", "keys --id k1",
            "keys --active --format json", "approvals", "grants",
        ];
        foreach (var command in commands)
        {
            Assert.Equal((command, Server.Shell.Run(command.Split(' ')).Exits().Out), (command, AsAdmin(command).Out));
        }

        Assert.Contains("did you mean \"touch\"?", AsAdmin("list --tool TOUCH").Error);
        Assert.Contains("deploy* since", AsAdmin("status").Out);
        Assert.NotNull(AsAdmin("export --cursor nonsense", exit: 2).Json.At("min_valid_cursor"));
        Assert.Contains("exported 1,303 rows", AsAdmin("export --chunk-size 500 --output chunks").Error);
        Assert.Equal(3, Directory.GetFiles(Client.PathOf("chunks")).Length);
        Assert.Contains("may not read", Client.Run("list").Exits(3).Error);
    }

    [Fact]
    public async Task Tail_goes_on_after_a_restart_with_nothing_lost_or_repeated_until_its_token_ends()
    {
        await Start();
        var id = Client.Pipe("""{"tool":"slow"}""", "begin").Exits().Json.At("id")!;
        File.WriteAllText(Client.PathOf("token"), Server.NewToken("reader", "--name", "watcher"));
        var tail = Client.Start("tail", "-f", "--format", "jsonl", "--token-file", "token");
        await Wait.Until(() => tail.Out.Contains("slow"));
        Client.Pipe("""{"tool":"before"}""", "record").Exits();
        await Wait.Until(() => tail.Out.Contains("before"));

        Server.Process.Signal("KILL");
        Server.Process.Finish();
        Server.Shell.Run("finish", id).Exits();
        Server.Shell.Pipe("""{"tool":"meanwhile"}""", "record").Exits();
        await Restart();
        Client.Pipe("""{"tool":"after"}""", "record").Exits();
        await Wait.Until(() => tail.Out.Contains("after"));
        var tokens = Server.Shell.Run("token", "list", "--format", "json").Exits().Json.EnumerateArray();
        Server.Shell.Run("token", "revoke", tokens.Single(token => token.At("name") == "watcher").At("id")!).Exits();

        var ended = tail.Finish().Exits(3);
        Assert.Equal(
            ["slow pending", "before success", "slow success", "meanwhile success", "after success"],
            ended.JsonLines.Select(row => $"{row.At("tool")} {row.At("result")}"));
        Assert.Matches("(?s)ended the tail.*following again.*UNAUTHENTICATED", ended.Error);
    }

    [Fact]
    public async Task An_unreachable_server_blocks_a_command_a_hook_and_an_MCP_call()
    {
        await Start();
        Server.Process.Signal("STOP");
        var (hook, call) =
            (Host.Claude.Command("PreToolUse"), """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"x"}}""");

        // A frozen server keeps its port, so nothing else can answer there.
        var (run, proxy) = (Client.Start(Touch), Client.Start("mcp", "--", "sh", "-c", "cat >heard"));
        proxy.Send(call + "\n");

        Assert.Contains("did not answer", Host.Claude.DenialIn(Client.Pipe(hook.Json, [.. hook.Arguments, "--deadline", "2s"])));
        Assert.Contains("AUDIT_WRITE_FAILED", run.Finish().Exits(125).Error);
        await Wait.Until(() => proxy.Out.Contains("was not run"));
        Assert.Equal((false, ""), (HasRun, File.ReadAllText(Client.PathOf("heard"))));
    }

    [Fact]
    public async Task A_command_waits_through_a_restart_for_an_approver_and_a_writer_cannot_approve()
    {
        await Start();
        var waiter = Client.Start(["run", "--tier", "1", .. Touch[1..]]);
        var id = await FirstWaiting();
        Assert.Contains("may not approve", Client.Run("approve", id).Exits(3).Error);
        Server.Kill();
        await Restart();

        AsAdmin($"approve {id}");

        waiter.Finish().Exits();
        Assert.Equal((true, "ana"), (HasRun, Events[^1].At("body.authorization.user")));
    }

    [Fact]
    public async Task A_stop_ends_a_running_command_and_a_signal_withdraws_a_waiting_one()
    {
        await Start();
        var waiter = Client.Start("run", "--tier", "2", "--", "true");
        await FirstWaiting();
        waiter.Signal("TERM");
        waiter.Finish().Exits(143);
        Assert.Equal("cancelled", Events[^1].At("result"));
        var running = Client.Start("run", "--", "sh", "-c", "touch ran; exec sleep 600");
        await Wait.Until(() => HasRun);

        AsAdmin("stop --reason drill");

        running.Finish().Exits(125);
        Assert.Equal("emergency-stopped", Events[^1].At("result"));
        Assert.Contains("by ana: drill", Client.Run(Touch).Exits(125).Error);
        AsAdmin("resume");
        Client.Run(Touch).Exits();
    }

    [Fact]
    public async Task Revoking_a_token_ends_the_command_that_runs_under_it()
    {
        await Start();
        var running = Client.Start("run", "--", "sh", "-c", "touch ran; exec sleep 600");
        await Wait.Until(() => HasRun);

        Server.Shell.Run("token", "revoke", Events[^1].At("via")!).Exits();

        // This cuts short the long poll that the token began while it was good.
        Server.Kill();
        await Restart();

        Assert.Contains("as by an emergency stop", running.Finish().Exits(125).Error);
    }

    [Fact]
    public void A_token_without_a_server_starts_no_local_log()
    {
        Client.Variables["SEALBOOK_TOKEN"] = NewSecret();

        Assert.Contains("no server", Client.Run(Touch).Exits(2).Error);
        Assert.Contains("no server", Client.Run("stop").Exits(2).Error);
        Assert.False(HasRun);
    }

    [Fact]
    public async Task A_key_that_an_agent_asks_for_holds_it_to_its_budget()
    {
        await Start();
        var asking = Client.Start("keys", "request", "--daily-limit-usd", "50");
        AsAdmin($"approve {await FirstWaiting()}");
        var key = asking.Finish().Exits().Out.Trim();
        string[] spend = ["run", "--session-key", key, "--amount-usd", "30", "--", "true"];

        Client.Run(spend).Exits();

        Assert.Contains("LIMIT_REACHED", Client.Run(spend).Exits(125).Error);
        Assert.Equal("revoked", AsAdmin("keys --format json").Json.At("0.status"));
    }

    [Fact]
    public async Task Installed_hooks_pair_through_the_server_and_never_with_those_of_another_token()
    {
        await Start("[[tools]]\nmatch = 'Write'\ndeny = true");
        var host = Host.Claude;
        File.WriteAllText(Client.PathOf("token"), Writer);
        Client.Run("hook", "install", host.Name, "--token-file", "token").Exits();
        var (settings, url) = (File.ReadAllText(Client.PathOf(host.Settings)), Server.Url);
        Client.Variables.Remove("SEALBOOK_SERVER");
        Client.Variables["SEALBOOK_TOKEN"] = Server.NewToken("writer");
        Finished Send(Sent sent) => Client.StartOther("sh", "-c", host.CommandIn(settings, sent.Event)).Finish(sent.Json).Exits();

        Send(host.Event("SessionStart"));
        Send(host.Command("PreToolUse", id: "c1"));
        Send(host.Command("PreToolUse", "make test", id: "c2"));
        Client.Pipe(host.Event("Stop").Json, "hook", host.Name, "Stop", "--server", url).Exits();
        Send(host.Command("PostToolUse", id: "c1", more: "'tool_response':'done'"));
        Send(host.Event("Stop"));

        Assert.DoesNotContain(Writer, settings);
        Assert.Equal("success pending pending success unknown", string.Join(' ', Events.Select(record => record.At("result"))));
        Assert.Equal(Server.Shell.Run("hash", "done").Out.Trim(), Events[3].At("body.details.resultHash"));
        Assert.Contains("TOOL_DENIED", host.DenialIn(Send(host.Tool("PreToolUse", "Write", "{}", "c3"))));
    }

    [Fact]
    public async Task The_MCP_proxy_records_through_the_server()
    {
        await Start();
        const string Answer = """{"jsonrpc":"2.0","id":1,"result":{"content":[]}}""";
        var proxy = Client.Start("mcp", "--name", "notes", "--", "sh", "-c", $"read -r line; echo '{Answer}'; cat");

        proxy.Send("""{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"add"}}""" + "\n");

        await Wait.Until(() => proxy.Out.Contains('\n'));
        Assert.Equal(Answer + "\n", proxy.Finish().Exits().Out);
        Assert.Equal(
            "server.started tool.call tool.call server.stopped", string.Join(' ', Events.Select(record => record.At("type"))));
        Assert.Equal(Server.Shell.Run("hash", """{"content":[]}""").Out.Trim(), Events[2].At("body.details.resultHash"));
    }
}
