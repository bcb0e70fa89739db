using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;

namespace Sealbook.Cli.Tests.Serving;

public sealed class ApiTests : ServedShell
{
    private const string Event = """{"tool":"t"}""";

    [Fact]
    public async Task A_server_killed_under_load_has_every_acknowledged_event_once()
    {
        await Start("rotation.max_size_mb = 1");
        var (acknowledged, random, isOver) = (new ConcurrentDictionary<string, string>(), new Random(7), false);
        var clients = Enumerable.Range(0, 16).Select(client => Task.Run(async () =>
        {
            for (var n = 0; !Volatile.Read(ref isOver);)
            {
                try
                {
                    var name = $"{client}-{n}";
                    var body = $$"""{"tool":"t","request":"{{name}}"}""";
                    acknowledged[name] = (await Server.SendAsync(Writer, "POST LOG/events", body, key: name)).Is().At("seq")!;
                    n++;
                }
                catch (Exception error) when (error is HttpRequestException or IOException or System.Net.Sockets.SocketException)
                {
                    await Task.Delay(20, Cancellation);
                }
            }
        })).ToList();

        for (var kills = 0; kills < 5; kills++)
        {
            var enough = acknowledged.Count + random.Next(200, 1200);
            await Wait.Until(() => acknowledged.Count > enough || clients.Any(client => client.IsFaulted));
            Server.Kill();
            await Server.StartAsync();
        }

        Volatile.Write(ref isOver, true);
        await Task.WhenAll(clients);
        Server.Kill();
        var recorded = Events.ToDictionary(record => record.At("request")!, record => record.At("seq"));
        Assert.All(acknowledged, pair => Assert.Equal(pair.Value, recorded[pair.Key]));
        Assert.True(Server.Shell.Files.Count > 1);
        Server.Shell.AssertIntact();
    }

    [Fact]
    public async Task A_repeat_gets_the_first_answer_after_a_restart_and_a_rotation()
    {
        await Start();
        var batch = await Server.SendAsync(Writer, "POST LOG/events", $"[{Event},{Event}]", key: "a");
        var intent = await Server.SendAsync(Writer, "POST LOG/operations", Event, key: "b");
        Server.Kill();
        Server.Shell.Run("rotate").Exits();
        await Server.StartAsync();

        var again = await Server.SendAsync(Writer, "POST LOG/events", $"[{Event},{Event}]", key: "a");

        Assert.Equal((batch.Body, "true"), (again.Body, again.Headers.GetValues("Idempotent-Replayed").Single()));
        Assert.Equal(intent.Body, (await Server.SendAsync(Writer, "POST LOG/operations", Event, key: "b")).Body);
        (await Server.SendAsync(Writer, "POST LOG/events", Event, key: "a")).Is(HttpStatusCode.UnprocessableEntity);
        Assert.Equal(3, Events.Count);
    }

    [Fact]
    public async Task The_tail_sends_a_row_without_waiting_for_its_next_keep_alive()
    {
        await Start();
        using var tail = await Server.OpenAsync(Admin, "GET LOG/tail");
        var (stream, buffer, heard) = (await tail.Content.ReadAsStreamAsync(Cancellation), new byte[4096], "");

        (await Server.SendAsync(Writer, "POST LOG/events", Event)).Is();

        while (!heard.Contains("event: row"))
        {
            heard += System.Text.Encoding.UTF8.GetString(buffer, 0, await stream.ReadAsync(buffer, Cancellation));
        }

        Assert.DoesNotContain("\n:\n", heard);
    }

    [Theory]
    [InlineData("""[{"tool":"t"},{"tier":7}]""", "event 2")]
    [InlineData("""{"type":"guard.resumed"}""", "guard.")]
    [InlineData("{", "JSON")]
    [InlineData("", "empty")]
    public async Task A_bad_body_records_nothing_and_gets_problem_details(string body, string cause)
    {
        await Start();

        using var answer = await Server.OpenAsync(Writer, "POST LOG/events", body);

        Assert.Equal(("application/problem+json", 400), (answer.Content.Headers.ContentType!.MediaType, (int)answer.StatusCode));
        Assert.Matches($"INPUT_INVALID.*{cause}", await answer.Content.ReadAsStringAsync(Cancellation));
        Assert.Empty(Events);
    }

    [Fact]
    public async Task Requests_past_the_limits_get_413_and_429_and_the_program_waits_as_it_is_told()
    {
        await Start("", "--max-body-mb", "1", "--rate-limit", "2");
        var large = $$"""{"tool":"t","params":"{{new string('x', 1_100_000)}}"}""";
        (await Server.SendAsync(Admin, "POST LOG/events", large)).Is(HttpStatusCode.RequestEntityTooLarge);
        var refused = Client.Pipe($"{Event}\n{large}\n", "record").Exits(2);
        Assert.Equal((1, true), (refused.Lines.Length, refused.Error.Contains("INPUT_TOO_LARGE")));

        var burst = await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => Server.SendAsync(Writer, "GET /v1/logs")));
        var runs = Enumerable.Range(0, 2).Select(_ => Client.Start("run", "--", "true")).ToList();

        Assert.Equal(TimeSpan.FromSeconds(1), burst.First(reply => (int)reply.Status == 429).Headers.RetryAfter!.Delta);
        runs.ForEach(run => Assert.Equal("", run.Finish().Exits().Error));
        Assert.Equal(5, Events.Count);
    }

    [Fact]
    public async Task It_is_not_ready_while_a_log_cannot_be_written_and_says_so_in_its_metrics()
    {
        await Start();
        (await Server.SendAsync(Writer, "POST LOG/events", Event)).Is();
        var sound = TestLog.ContentOf(Server.Shell.ActiveFile);

        File.WriteAllBytes(Server.Shell.ActiveFile, sound[..^40]);

        Assert.Equal("AUDIT_WRITE_FAILED", (await Server.SendAsync(Writer, "POST LOG/operations", Event)).Json.At("code"));
        (await Server.SendAsync(null, "GET /readyz")).Is(HttpStatusCode.ServiceUnavailable);
        (await Server.SendAsync(null, "GET /healthz")).Is();
        Assert.Matches("""sealbook_\w*writable{log="default"} 0""", (await Server.SendAsync(Admin, "GET /metrics")).Body);

        File.WriteAllBytes(Server.Shell.ActiveFile, sound);
        await Wait.Until(() => Server.SendAsync(null, "GET /readyz").Result.Status == HttpStatusCode.OK);
        (await Server.SendAsync(Writer, "POST LOG/operations", Event)).Is();
    }

    [Fact]
    public async Task It_listens_beyond_loopback_only_with_TLS_and_its_clients_check_the_certificate()
    {
        Assert.Contains("needs TLS", Server.Shell.Run("serve", "--listen", "192.0.2.1:8377").Exits(2).Error);
        Assert.Contains("needs https", Client.Run("hook", "install", "codex", "--server", "http://192.0.2.1").Exits(2).Error);
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, names) =
            (new CertificateRequest("CN=test", key, HashAlgorithmName.SHA256), new SubjectAlternativeNameBuilder());
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        File.WriteAllText(Server.Shell.PathOf("cert.pem"), certificate.ExportCertificatePem());
        File.WriteAllText(Server.Shell.PathOf("key.pem"), key.ExportPkcs8PrivateKeyPem());
        await Start("", "--tls-cert", "cert.pem", "--tls-key", "key.pem");

        Assert.Contains("TLS handshake failed", Client.Run("run", "--", "touch", "ran").Exits(125).Error);
        Assert.False(HasRun);
        Client.Variables["SSL_CERT_FILE"] = Server.Shell.PathOf("cert.pem");
        Client.Run("run", "--", "touch", "ran").Exits();
        Assert.True(HasRun);
    }

    [Fact]
    public async Task The_examples_in_the_manual_work()
    {
        await Start();
        var manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "server.md"));
        var curl =
            Regex.Matches(manual, "```sh\n(.*?)```", RegexOptions.Singleline).Single(block => block.Value.Contains("curl"));
        var python = Path.Combine(Repository.Root, "examples", "python", "audited.py");

        Client.Script($"set -e\n{curl.Groups[1].Value}").Exits();
        Client.Script("python3 \"$1\"", python).Exits();

        Assert.Equal("success pending success pending success", string.Join(' ', Events.Select(record => record.At("result"))));
        Assert.True(File.Exists(Client.PathOf("report.md")) && File.Exists(Client.PathOf("note.txt")));
        File.Delete(Client.PathOf("report.md"));
        File.Delete(Client.PathOf("note.txt"));
        AsAdmin("stop");
        Client.Script(curl.Groups[1].Value);
        Assert.Contains("EMERGENCY_STOP", Client.Script("python3 \"$1\"", python).Exits(1).Error);
        Assert.False(File.Exists(Client.PathOf("report.md")) || File.Exists(Client.PathOf("note.txt")));
    }
}
