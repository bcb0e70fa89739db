using System.Net;
using Sealbook.Witnessing;

namespace Sealbook.Cli.Tests.Witnessing;

/// <summary>A log of 5 records, and <c>sealbook serve --witness</c> under another home.</summary>
public sealed class WitnessServerTests : IAsyncLifetime
{
    private readonly Shell _log = new();
    private readonly Shell _witness = new();
    private Child _server = null!;
    private string _key = "";
    private string _url = "";

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public async ValueTask InitializeAsync()
    {
        await _log.AppendAsync(4);
        _witness.WriteSettings(WitnessHome.Settings("witness.example.com", WitnessHome.VkeyOf(_log)));
        _key = _witness.Run("witness", "key").Exits().Out.Trim();
        (_server, _url) = await ServeAsync(_witness, "--witness");
        UseWitness(_url);
    }

    public ValueTask DisposeAsync()
    {
        _log.Dispose();
        _witness.Dispose();
        return ValueTask.CompletedTask;
    }

    [Theory]
    [InlineData(0, "does not extend the 5 records")]
    [InlineData(3, "does not extend the 5 records")]
    [InlineData(-1, "has cosigned 5 records, and the log has only 4")]
    public async Task A_log_rewritten_with_its_own_stolen_key_is_refused_by_its_witness_and_fails_verify(int growth, string cause)
    {
        _log.Run("witness", "sync").Exits();
        Assert.Contains("every record is witnessed", _log.Run("verify", "--witness", _key).Exits().Out);

        // A writer that knows no witness, so that nothing later is cosigned.
        _log.Settings = new();
        await _log.AppendAsync(Math.Max(0, growth));

        WitnessHome.Forge(_log, lines => lines.SkipLast(growth < 0 ? 1 : 0).Select(line => line.Replace("tool-1", "tool-X")));
        var report = _log.Run("verify", "--format", "json").Exits(1).Json;
        Assert.Equal(growth < 0 ? "truncated" : "forked", report.At("damage.kind"));
        Directory.Delete(Path.Combine(_log.Folder, "witnessed"), recursive: true);

        // With every local trace gone, only the witness can tell.
        _log.Run("verify").Exits();
        Assert.Contains(cause, _log.Run("witness", "sync").Exits(1).Out);
        Assert.Contains("refused this log when last asked", _log.Run("verify").Out);
        Assert.Equal("unwitnessed", _log.Run("verify", "--witness", _key, "--format", "json").Exits(1).Json.At("damage.kind"));
        Assert.Equal(growth == 0, _witness.Run("list", "--log", "security", "--format", "jsonl").Out.Contains("two histories"));
    }

    [Fact]
    public async Task Commands_that_write_have_the_log_cosigned_unasked_and_across_a_change_of_key()
    {
        UseWitness(_url, every: "100ms");

        _log.Run("signer", "rotate").Exits();
        _log.Run("run", "--", "true").Exits();

        await Wait.Until(() => _log.Verify().WitnessedRecords == _log.Lines.Count);
        Assert.Contains("witness.example.com cosigned", _log.Run("status").Exits().Out);
    }

    [Fact]
    public async Task An_open_log_is_cosigned_as_it_grows_and_goes_on_recording_when_its_witness_dies()
    {
        UseWitness(_url, every: "100ms");
        await using var log = _log.Open();
        await log.AppendAsync(new AuditEvent("first"), Cancellation);
        await Wait.Until(() => _log.Verify().WitnessedRecords == _log.Lines.Count);
        var witnessed = _log.Lines.Count;

        _server.Kill();
        _server.Finish();
        await log.AppendAsync(new AuditEvent("second"), Cancellation);

        Assert.Equal("the connection failed", Assert.Single(await log.SyncWitnessesAsync(Cancellation)).Problem);
        _log.Run("witness", "status").Exits(3);
        var report = _log.Run("verify", "--quorum", "1").Exits().Out;
        Assert.Contains($"witnessed up to seq {witnessed - 1}", report);
        Assert.Contains("the last 1 record could still be rewritten", report);
    }

    [Fact]
    public async Task A_witness_that_never_answers_holds_up_no_write()
    {
        using var silent = new WebhookListener { Answer = _ => null };
        UseWitness(silent.Url);
        await using var log = _log.Open();
        await silent.Received(1);

        await log.AppendAsync(new AuditEvent("meanwhile"), Cancellation);

        // The attempt has not even timed out yet.
        Assert.Null(WitnessStatus.LastAttempt(log.Site, _key).AskedAt);
    }

    [Fact]
    public async Task An_answer_counts_only_from_the_key_in_the_settings()
    {
        using var other = new WitnessHome(WitnessHome.VkeyOf(_log));
        _key = other.Vkey;
        UseWitness(_url);
        Assert.Contains("not signed by the vkey", _log.Run("witness", "sync").Exits(3).Out);

        UseWitness((await ServeAsync(_witness)).Url);
        Assert.Contains("check its url", _log.Run("witness", "sync").Exits(3).Out);
        Assert.Equal(0, _log.Verify().WitnessedRecords);
    }

    [Fact]
    public async Task The_route_answers_as_the_protocol_says()
    {
        using var http = new HttpClient();
        var request = WitnessHome.RequestOf(_log, 0).Format();
        Task<HttpResponseMessage> Post(string body) =>
            http.PostAsync($"{_url}/add-checkpoint", new StringContent(body), Cancellation);

        Assert.Equal(HttpStatusCode.BadRequest, (await Post("old x\n")).StatusCode);
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, (await Post(new string('a', 40_000))).StatusCode);
        Assert.StartsWith("\u2014 witness.example.com ", await (await Post(request)).Content.ReadAsStringAsync(Cancellation));
        var again = await Post(request);
        Assert.Equal((HttpStatusCode.Conflict, "text/x.tlog.size"), (again.StatusCode, $"{again.Content.Headers.ContentType}"));
        Assert.Equal("5\n", await again.Content.ReadAsStringAsync(Cancellation));
    }

    [Fact]
    public async Task Its_metrics_say_how_far_each_log_is_cosigned_and_count_a_conflict()
    {
        using var http = new HttpClient();
        var token = _witness.Run("token", "create", "--role", "reader", "--name", "scraper").Exits().Out.Trim();
        http.DefaultRequestHeaders.Authorization = new("Bearer", token);
        var request = WitnessHome.RequestOf(_log, 0);
        await http.PostAsync($"{_url}/add-checkpoint", new StringContent(request.Format()), Cancellation);
        WitnessHome.ForgeOneRecord(_log);
        await http.PostAsync($"{_url}/add-checkpoint", new StringContent(WitnessHome.RequestOf(_log, 5).Format()), Cancellation);

        var metrics = await http.GetStringAsync(_url.Replace("/witness", "/metrics"), Cancellation);

        Assert.Contains($"sealbook_witness_cosigned_records{{origin=\"{request.Checkpoint.Origin}\"}} 5\n", metrics);
        Assert.Matches(@"sealbook_witness_cosigned_timestamp_seconds\{.*\} \d{10}\n", metrics);
        Assert.Contains("sealbook_witness_requests_total{result=\"cosigned\"} 1\n", metrics);
        Assert.Contains("sealbook_witness_requests_total{result=\"conflict\"} 1\n", metrics);
    }

    private static async Task<(Child Server, string Url)> ServeAsync(Shell home, params string[] flags)
    {
        var server = home.Start(["serve", "--listen", "127.0.0.1:0", "--no-link", .. flags]);
        await Wait.Until(() => server.Out.Contains('\n') || server.HasExited);
        Assert.False(server.HasExited, server.Error);
        return (server, $"{server.Out.Split('\n')[0].Split(' ')[^1]}/witness");
    }

    private void UseWitness(string url, string every = "1m") =>
        _log.WriteSettings($"[[witness]]\nurl = \"{url}\"\nvkey = \"{_key}\"\n[witnessing]\nevery = \"{every}\"\n");
}
