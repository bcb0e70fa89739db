using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Import.Tests;

/// <summary>The full sample logs, each against the counts that come with it.</summary>
public sealed class SampleTests : IDisposable
{
    private static readonly Dictionary<string, string> KeyFiles = new()
    {
        ["zeroclaw"] = "signing-key.hex",
        ["astrid"] = "public-keys.txt",
        ["agent-world"] = "receipt-key.hex",
    };

    private readonly ImportLog _log = new();

    public void Dispose() => _log.Dispose();

    [Theory]
    [InlineData("audit.jsonl")]
    [InlineData("deployed/audit.jsonl")]
    [InlineData("rotated/")]
    public async Task OwliaBot_operations_match_their_counts(string sample)
    {
        var (rows, expected) = await ImportAsync("owliabot", sample, SourceVerdict.Unverifiable);

        var calls = rows.FindAll(row => row.At("type") == "tool.call");
        AssertCounts(expected, "by_result", calls, "result");
        AssertCounts(expected, "by_tier", calls, "tier");
        AssertCounts(expected, "by_effective_tier", calls, "effectiveTier");
        AssertCounts(expected, "gate_by_result", rows.Where(row => row.At("type") != "tool.call"), "body.details.result");
        expected.Has($"with_tx_hash={calls.Count(row => row.At("txHash") is not null)}");
        Assert.Equal(expected.At("pending_ids.0"), calls.SingleOrDefault(row => row.At("result") == "pending").At("sourceId"));
    }

    [Fact]
    public async Task OwliaBot_session_keys_match_their_counts()
    {
        var (rows, expected) = await ImportAsync("owliabot", "session-keys.jsonl", SourceVerdict.Unverifiable);

        AssertCounts(expected, "by_event", rows, row => row.At("type")!["key.".Length..]);
        expected.Has($"keys={rows.DistinctBy(row => row.At("sessionKey")).Count()}");
    }

    [Theory]
    [InlineData("signed/audit.log", SourceVerdict.Intact)]
    [InlineData("rotated/", SourceVerdict.Intact)]
    [InlineData("certs/audit.log", SourceVerdict.Unverifiable)]
    [InlineData("unchained/audit.log", SourceVerdict.Unverifiable)]
    [InlineData("upgraded/audit.log", SourceVerdict.Unverifiable)]
    public async Task ZeroClaw_matches_its_counts(string sample, SourceVerdict verdict)
    {
        var (rows, expected) = await ImportAsync("zeroclaw", sample, verdict);

        AssertCounts(expected, "by_event_type", rows, "body.details.event_type");
        AssertCounts(expected, "by_result", rows, row => row.At("result") is "unknown" or "denied" ? "none" : row.At("result"));
        expected.Has(
            $"policy_violations={rows.Count(row => row.At("violation") == "true")}",
            $"with_agent_alias={rows.Count(row => row.At("agent") is not null)}",
            $"last_entry_hash={rows[^1].At("body.details.entry_hash")}");
    }

    [Theory]
    [InlineData("entries-v0.4.jsonl")]
    [InlineData("entries-v0.5.jsonl")]
    [InlineData("entries-current.jsonl")]
    public async Task Astrid_entries_match_their_counts(string sample)
    {
        var (rows, expected) = await ImportAsync("astrid", sample, SourceVerdict.Intact);

        AssertCounts(expected, "by_outcome", rows, row => row.At("result") == "denied" ? "failure" : row.At("result"));
        AssertCounts(expected, "by_authorization", rows, "body.authorization.type");
        AssertCounts(expected, "by_action", rows, "body.details.action_type");
        AssertCounts(expected, "by_key", rows, "body.details.runtime_key");
        AssertCounts(expected, "chains", rows, row => $"{row.At("session")}/{row.At("user")}");
        Assert.DoesNotContain(rows, row => row.At("type")!.StartsWith("astrid.", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_Astrid_export_matches_its_counts()
    {
        var (rows, expected) = await ImportAsync("astrid", "export/", SourceVerdict.Intact);

        AssertCounts(expected, "chains", rows, row => row.At("user") ?? "system");
    }

    [Fact]
    public async Task The_Astrid_HTTP_page_matches_its_counts()
    {
        var (rows, expected) = await ImportAsync("astrid", "http-page.json", SourceVerdict.Unverifiable);

        AssertCounts(expected, "by_outcome", rows, "result");
    }

    [Theory]
    [InlineData("events.json", SourceVerdict.Intact)]
    [InlineData("events-current.json", SourceVerdict.Intact)]
    [InlineData("events-governance-only.json", SourceVerdict.Unverifiable)]
    [InlineData("design-wrapper.json", SourceVerdict.Unverifiable)]
    [InlineData("design-array.json", SourceVerdict.Unverifiable)]
    public async Task Agent_World_matches_its_counts(string sample, SourceVerdict verdict)
    {
        var (rows, expected) = await ImportAsync("agent-world", sample, verdict);

        AssertCounts(expected, "by_kind", rows, row => row.At("body.details.body.kind") ?? row.At("body.details.kind"));
        expected.Has(sample.StartsWith("design", StringComparison.Ordinal)
            ? $"distinct_proposals={rows.Select(row => row.At("proposal")).OfType<string>().Distinct().Count()}"
            : $"policy_denials={rows.Count(row => row.At("type") == "policy.decision" && row.At("result") == "denied")}");
    }

    [Theory]
    [InlineData("main/audit.jsonl")]
    [InlineData("pr13/audit.jsonl")]
    [InlineData("design/")]
    public async Task HomeAgent_matches_its_counts(string sample)
    {
        var (rows, expected) = await ImportAsync("homeagent", sample, SourceVerdict.Unverifiable);

        AssertCounts(expected, "by_type", rows, row => row.At("body.details.event") ?? row.At("type"));
        AssertCounts(expected, "by_outcome", rows, row => row.At("body.details.outcome") is null ? "absent" : row.At("result"));
    }

    [Theory]
    [InlineData("owliabot", 177)]
    [InlineData("zeroclaw", 171)]
    [InlineData("astrid", 110)]
    [InlineData("agent-world", 143)]
    [InlineData("homeagent", 120)]
    public async Task A_runtime_s_whole_folder_gives_each_event_once(string runtime, int rows)
    {
        var report = await _log.ImportAsync(Repository.SharedOrSkip($"samples/{runtime}"), KeyOf(runtime));

        Assert.Equal(rows, report.Added);
        Assert.Empty(report.Warnings);
        Assert.Contains(report.PassedOver, path => Path.GetFileName(path) == "expected.json");
        foreach (var file in report.Files)
        {
            var alone = await _log.ImportAsync(
                _log.WriteBytes("alone", ImportLog.Gzip(TestLog.ContentOf(file.Path))),
                KeyOf(runtime));
            Assert.Equal((0, file.Records), (alone.Added, alone.Files.Single().Records));
        }

        _log.AssertIntact();
    }

    private static string? KeyOf(string runtime) =>
        KeyFiles.TryGetValue(runtime, out var name)
            ? File.ReadAllText(Repository.SharedOrSkip($"samples/{runtime}/{name}"))
            : null;

    private static void AssertCounts(JsonElement expected, string name, IEnumerable<JsonElement> rows, string path) =>
        AssertCounts(expected, name, rows, row => row.At(path));

    private static void AssertCounts(
        JsonElement expected,
        string name,
        IEnumerable<JsonElement> rows,
        Func<JsonElement, string?> by) =>
        Assert.Equal(
            expected
                .GetProperty(name)
                .Members()
                .Select(count => $"{count.Name}={count.Value.At("records") ?? $"{count.Value}"}")
                .Order(),
            rows.CountBy(row => by(row) ?? "").Select(count => $"{count.Key}={count.Value}").Order());

    private async Task<(List<JsonElement> Rows, JsonElement Expected)> ImportAsync(
        string runtime,
        string sample,
        SourceVerdict verdict)
    {
        var folder = Repository.SharedOrSkip($"samples/{runtime}");
        var expected = JsonElement.Parse(File.ReadAllBytes(Path.Combine(folder, "expected.json"))).GetProperty(sample);

        var report = await _log.ImportAsync(Path.Combine(folder, sample), KeyOf(runtime));

        var rows = _log.Events;
        Assert.Equal(verdict, report.Verdict);
        Assert.Equal(expected.At("records") ?? $"{Number("operations") + Number("gate_lines")}", $"{rows.Count}");
        Assert.All(rows, row => Assert.True(row.At("source") == runtime && row.At("sourceId") is not null));
        Assert.All(rows, row => Assert.NotNull(row.At(runtime == "agent-world" ? "tick" : "at")));
        Leaves.AssertNoneIsLost(report, rows);
        return (rows, expected);

        int Number(string name) => expected.GetProperty(name).GetInt32();
    }
}
