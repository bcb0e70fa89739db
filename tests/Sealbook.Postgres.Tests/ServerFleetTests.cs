using System.Collections.Concurrent;
using System.Net;
using System.Text.Json;

namespace Sealbook.Postgres.Tests;

/// <summary>Three server processes that start together on an empty database.</summary>
public sealed class ServerFleetTests(Cluster cluster) : DatabaseTest(cluster), IAsyncLifetime
{
    private Node[] _nodes = [];
    private string _admin = "";

    public async ValueTask InitializeAsync()
    {
        var key = Machine.NewKey();
        _nodes = [new(Url, key), new(Url, key), new(Url, key)];
        foreach (var node in _nodes)
        {
            File.AppendAllText(Path.Combine(node.Shell.ConfigFolder, "sealbook.toml"), "\nrotation.max_size_mb = 0.1");
        }

        await Task.WhenAll(_nodes.Select(node => node.StartAsync()));
        _admin = _nodes[0].NewToken("admin");
    }

    [Fact]
    public async Task With_servers_killed_at_random_there_is_one_chain_and_every_acknowledged_event_is_in_it_once()
    {
        var (acknowledged, interrupted) = (new ConcurrentDictionary<string, JsonElement>(), 0);
        using var stop = new CancellationTokenSource();
        var writers = Task.WhenAll(Enumerable.Range(0, 12).Select(writer => Task.Run(() => Write(writer))));

        var random = new Random(8);
        for (var kill = 0; kill < 9; kill++)
        {
            var due = acknowledged.Count + random.Next(50, 250);
            await Wait.Until(() => acknowledged.Count >= due || writers.IsCompleted);
            var victim = _nodes[random.Next(_nodes.Length)];
            victim.Kill();
            await victim.StartAsync();
        }

        await stop.CancelAsync();
        await writers;

        var stored = Machine.Lines().Select(line => JsonElement.Parse(line)).Where(record => record.At("tool") == "t").ToList();
        Assert.Equal(
            acknowledged.Select(pair => (pair.Key, pair.Value.At("seq"), pair.Value.At("id"))).Order(),
            stored.Select(record => (record.At("body.params.n")!, record.At("seq"), record.At("id"))).Order());
        Assert.True(interrupted > 0 && Sql("select count(*) > 4 from sealbook.segments") == "True");
        Assert.All(_nodes, node => Assert.Contains("reaches its anchor", node.Shell.Run("verify").Exits().Out));

        // A request that gets no answer goes to the next server, with the same key.
        async Task Write(int writer)
        {
            for (var (number, turn) = (0, writer); !stop.IsCancellationRequested; number++)
            {
                for (var name = $"event {writer} {number}"; !acknowledged.ContainsKey(name); turn++)
                {
                    try
                    {
                        var body = $$"""{"tool":"t","params":{"n":"{{name}}"} }""";
                        acknowledged[name] = (await _nodes[turn % 3].SendAsync(_admin, "POST LOG/events", body, name)).Is();
                    }
                    catch (Exception error)
                        when (error is HttpRequestException or IOException or System.Net.Sockets.SocketException)
                    {
                        Interlocked.Add(ref interrupted, error.Message == "it is down" ? 0 : 1);
                    }
                }
            }
        }
    }

    [Fact]
    public async Task Of_thirty_spends_of_30_dollars_across_the_servers_exactly_six_fit_into_200()
    {
        (await _nodes[0].SendAsync(_admin, "POST LOG/keys", """{"id":"wallet","dailyLimitUsd":200}""")).Is();
        const string Spend = """{"tool":"pay","sessionKey":"wallet","amountUsd":30}""";

        var replies = await Task.WhenAll(
            Enumerable.Range(0, 30).Select(i => _nodes[i % 3].SendAsync(_admin, "POST LOG/operations", Spend)));

        Assert.Equal(
            [(HttpStatusCode.OK, 6), (HttpStatusCode.Conflict, 24)],
            replies.CountBy(reply => reply.Status).Select(count => (count.Key, count.Value)).Order());
    }

    [Fact]
    public async Task The_tail_an_approval_and_a_stop_reach_every_server()
    {
        var (agents, operators, watchers) = (_nodes[0], _nodes[1], _nodes[2]);
        using var tail = await watchers.OpenAsync(_admin, "GET LOG/tail");
        using var events = new StreamReader(await tail.Content.ReadAsStreamAsync());
        await ReadUntil("ready");
        var id = (await agents.SendAsync(_admin, "POST LOG/operations", """{"tool":"deploy","tier":1}"""))
            .Is(HttpStatusCode.Accepted).At("id");
        var waiting = agents.SendAsync(_admin, $"POST LOG/operations/{id}/wait?seconds=60");
        var stops = agents.SendAsync(_admin, "GET LOG/stops?seconds=60");

        await ReadUntil(id!);
        (await operators.SendAsync(_admin, $"POST LOG/approvals/{id}/approve")).Is();
        (await waiting).Is();
        (await watchers.SendAsync(_admin, $"POST LOG/operations/{id}/finish")).Is();
        (await operators.SendAsync(_admin, "POST LOG/stop")).Is();

        Assert.True((await stops).Is().GetProperty("lastStop").GetInt64() > 0);
        (await watchers.SendAsync(_admin, "POST LOG/operations", """{"tool":"next"}""")).Is(HttpStatusCode.Conflict);

        async Task ReadUntil(string text)
        {
            while (!(await events.ReadLineAsync().WaitAsync(Wait.Patience))!.Contains(text))
            {
            }
        }
    }

    [Fact]
    public async Task A_new_log_a_token_and_its_revocation_hold_on_every_server_and_the_database_has_no_secret()
    {
        var token =
            (await _nodes[0].SendAsync(_admin, "POST /v1/tokens", """{"name":"bot","role":"writer","log":"team"}""")).Json;
        const string Route = "POST /v1/logs/team/events";

        var receipts =
            await Task.WhenAll(_nodes.Select(node => node.SendAsync(token.At("token")!, Route, """{"tool":"t"}""", "k")));
        (await _nodes[1].SendAsync(_admin, $"DELETE /v1/tokens/{token.At("id")}")).Is();

        Assert.Single(receipts.Select(receipt => receipt.Is().At("id")).Distinct());
        (await _nodes[2].SendAsync(token.At("token")!, Route, """{"tool":"t"}""")).Is(HttpStatusCode.Unauthorized);
        string[] routes = ["rows", "stats", "export?format=bundle", "status", "guard", "verify", "checkpoint", "proofs/1"];
        foreach (var route in routes)
        {
            Assert.Equal(HttpStatusCode.OK, (await _nodes[2].SendAsync(_admin, $"GET /v1/logs/team/{route}")).Status);
        }

        var dump = _nodes[0].Shell.StartOther(Cluster.Tool("pg_dump"), Url).Finish().Exits().Out;
        string Hex(string text) => Convert.ToHexStringLower(System.Text.Encoding.ASCII.GetBytes(text));
        string[] secrets = [_admin, File.ReadAllText(_nodes[0].Shell.PathOf("fleet.key")).ToLowerInvariant()];
        Assert.Contains(Hex(token.At("id")!), dump);
        Assert.All(secrets, secret => Assert.False(dump.Contains(secret) || dump.Contains(Hex(secret))));
    }

    [Fact]
    public async Task The_administrator_cannot_promote_a_token()
    {
        var reader = _nodes[0].NewToken("reader");
        Sql("""
            update sealbook.chunks set lines = convert_to(replace(convert_from(lines, 'UTF8'), '"reader"', '"writer"'), 'UTF8')
            """);

        var reply = await _nodes[1].SendAsync(reader, "POST LOG/events", """{"tool":"t"}""");

        Assert.Contains(reply.Status, new[] { HttpStatusCode.ServiceUnavailable, HttpStatusCode.Forbidden });
        _nodes[1].Kill();
        Assert.Contains("damaged", _nodes[1].Shell.Run("serve", "--listen", "127.0.0.1:0").Exits(3).Error);
        _nodes[1].Shell.Run("verify", "--log", "security").Exits(1);
    }

    [Fact]
    public async Task Without_the_database_a_server_refuses_and_with_it_back_it_resumes()
    {
        const string Intent = """{"tool":"t"}""";
        Cluster.Sql("postgres", $"alter database {Database} allow_connections false");
        Cluster.Sql("postgres", $"select pg_terminate_backend(pid, 60000) from pg_stat_activity where datname = '{Database}'");

        var refusal = (await _nodes[0].SendAsync(_admin, "POST LOG/operations", Intent)).Is(HttpStatusCode.ServiceUnavailable);
        Cluster.Sql("postgres", $"alter database {Database} allow_connections true");

        Assert.Equal(ErrorCodes.WriteFailed, refusal.At("code"));
        (await _nodes[0].SendAsync(_admin, "POST LOG/operations", Intent)).Is();
        await Wait.Until(() => _nodes[0].SendAsync(_admin, "GET /readyz").Result.Status == HttpStatusCode.OK);
    }

    public ValueTask DisposeAsync()
    {
        Array.ForEach(_nodes, node => node.Dispose());
        Dispose();
        return default;
    }
}
