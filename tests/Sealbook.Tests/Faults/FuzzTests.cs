using System.Text;
using System.Text.RegularExpressions;
using Sealbook.Checking;
using Sealbook.Json;
using Sealbook.Settings;
using Sealbook.Tests.Redaction;
using Sealbook.Verification;

namespace Sealbook.Tests.Faults;

public sealed class FuzzTests : IDisposable
{
    private readonly TestLog _home = new() { Settings = AuditSettings.Parse("rotation.compress = false") };

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task No_altered_segment_verifies()
    {
        await _home.AppendAgedAsync(100, 40);
        await using (var log = _home.Open())
        {
            await log.RetainAsync();
            await log.RotateSignerAsync();
            await log.RunAsync(new ToolCall("t", new { path = "é" }), _ => Task.CompletedTask);
        }

        foreach (var (index, file) in _home.Files.Index())
        {
            var (sound, isActive) = (TestLog.ContentOf(file), file == _home.ActiveFile);
            File.SetUnixFileMode(file, UnixFileMode.UserRead | UnixFileMode.UserWrite);
            await Fuzzer.Run($"record lines of segment {index + 1}", 300, [sound], input =>
            {
                File.WriteAllBytes(file, input);

                // Bytes after the last commit are a torn one, which was never acknowledged.
                var isTorn = isActive && input.AsSpan().StartsWith(sound);
                Assert.True(isTorn | _home.Verify().Verdict != Verdict.Intact, "an altered log was accepted");
                return Task.CompletedTask;
            });
            File.WriteAllBytes(file, sound);
        }

        _home.AssertIntact();
    }

    [Fact]
    public async Task No_altered_proof_or_checkpoint_proves_anything_else()
    {
        await _home.AppendAsync(3);
        using var earlier = _home.Prover();
        await using (var log = _home.Open())
        {
            await log.RotateSignerAsync();
        }

        using var prover = _home.Prover();
        var (vkey, proof, extension) = (earlier.Vkey, prover.Prove(2), prover.ProveConsistency(earlier.Size));
        var sound = LogVerifier.VerifyProof(proof, vkey);
        var extra = Regex.Match(proof, "extra (.*)").Groups[1].Value;

        await Fuzzer.RunText("proofs", 1500, [proof], text => AssertSame(LogVerifier.VerifyProof(text, vkey)));
        await Fuzzer.Run("the record in a proof", 1500, [Convert.FromBase64String(extra)], input =>
        {
            AssertSame(LogVerifier.VerifyProof(proof.Replace(extra, Convert.ToBase64String(input)), vkey));
            return Task.CompletedTask;
        });
        await Fuzzer.RunText("signed notes", 1500, [earlier.Checkpoint], text => Assert.True(
            LogVerifier.VerifyConsistency(extension, text, vkey).Verdict != Verdict.Intact
            || UserInput.Checkpoint(text).Checkpoint == UserInput.Checkpoint(earlier.Checkpoint).Checkpoint));
        await Fuzzer.RunText("consistency proofs", 1500, [extension], text => Assert.True(
            LogVerifier.VerifyConsistency(text, earlier.Checkpoint, vkey) is var report
            && (report.Verdict != Verdict.Intact || report.Records == prover.Size)));

        void AssertSame(VerificationReport report) => Assert.True(
            report.Verdict != Verdict.Intact || (report.Records == sound.Records && report.Proven.SequenceEqual(sound.Proven)));
    }

    [Fact]
    public async Task Whatever_event_is_accepted_leaves_a_log_that_verifies()
    {
        const string Event = """
            {"tool":"pay","tier":3,"user":"ana","sessionKey":"k","amountUsd":1.5,"chainId":1,"at":1767600000,"result":"failure",
            "params":{"amount":2,"to":["0x1"]},"authorization":{"type":"user","user":"ana"},"confirmation":{"approved":false}}
            """;
        _home.Settings =
            AuditSettings.Parse("tools = [{ match = 'pay', amount_usd = 'params.amount', contract = 'params.to.0' }]");
        await using (var log = _home.Open())
        {
            await log.Guard.CreateKeyAsync(new() { Id = "k" }, "ana");
            await Fuzzer.Run("events", 2000, [Encoding.UTF8.GetBytes(Event)], async input =>
            {
                using var objects = new JsonObjectReader(new MemoryStream(input));
                while (objects.TryRead(out var json))
                {
                    await log.AppendAsync(AuditEvent.Parse(json));
                }
            });
        }

        Assert.True(_home.AssertIntact().Records > 200);
    }

    [Fact]
    public Task Redaction_gives_valid_JSON_that_it_leaves_alone_the_next_time()
    {
        var seeds = Array.ConvertAll(
            [
                """{"command":"curl -u a:{12a} -H 'Authorization: Bearer {40a}' https://x:{9a}@h/?sig={20a}; TOKEN=\"a b\" ls"}""",
                """{"args":["--password","{9a}","-e","KEY=ghp_{36a}"],"headers":[{"name":"Cookie","value":"a=1"}],"n":[1,2.5]}""",
                """{"text":"-----BEGIN PRIVATE KEY-----\n{64b}\n-----END PRIVATE KEY-----\n{\"secret\":\"{8a}\"} 0x{64h}"}""",
            ],
            seed => MadeUp.Fill(seed));
        return Fuzzer.RunText("the redactor", 10_000, seeds, text =>
        {
            var once = Redacting.Default.Json(Payload.Parse(text).ToString());
            Assert.Equal(once, Redacting.Default.Json(once));
        });
    }

    [Fact]
    public Task Settings_are_read_or_refused() => Fuzzer.RunText(
        "settings",
        2000,
        [
            "[rotation]\nmax_size_mb = 5\n[retention]\nkeep_days = 100\nkeep_forever = [{ tier = 1 }]\n[redaction]\n"
            + "patterns = [\"a+\"]\n[[tools]]\nmatch = \"a\"\ntier = 2\nescalate_above_usd = 5\n[[rules]]\nname = \"r\"\n"
            + "when = { tool = \"a\" }\ncount = 2\nwithin = \"1m\"\n[[notify]]\ncommand = [\"a\"]\n[guard]\nkey_ttl = \"1h\"\n",
        ],
        text => Assert.StartsWith("{", AuditSettings.Parse(text).ToPayload().ToString()));
}
