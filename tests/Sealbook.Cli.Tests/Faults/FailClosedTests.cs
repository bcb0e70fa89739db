using System.Text.Json;

namespace Sealbook.Cli.Tests.Faults;

public sealed class FailClosedTests : IDisposable
{
    private const string Strace = "strace -f -o /dev/null -e trace=fsync,fdatasync,write";

    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Theory]
    [InlineData($"{Strace} -e inject=fsync,fdatasync:error=EIO", "Input/output error")]
    [InlineData($"{Strace} -P data/sealbook/log/audit.jsonl -e inject=write:error=ENOSPC", "No space left")]
    [InlineData("ulimit -f 2;", "File too large")]
    public void When_the_intent_cannot_be_made_durable_the_command_does_not_run(string sabotage, string cause)
    {
        _shell.Pipe("{\"tool\":\"before\"}", "record").Exits();

        var refused = _shell
            .Script($"{sabotage} sealbook run -- touch x {new string('y', 200)} {new string('z', 200)}")
            .Exits(125);

        Assert.False(File.Exists(_shell.PathOf("x")));
        Assert.Matches($"AUDIT_WRITE_FAILED.*{cause}", refused.Error);
        _shell.Run("run", "--", "true").Exits();
        Assert.Equal(["before", "true", null], _shell.Events.Select(record => record.At("tool")));
        Assert.Equal(0, _shell.AssertIntact().TornBytes);
    }

    [Fact]
    public void Nor_does_it_on_first_use_or_with_broken_settings()
    {
        _shell.Script($"{Strace} -e inject=fsync,fdatasync:error=EIO sealbook run -- touch x").Exits(125);
        _shell.WriteSettings("[record]\ncapture = 5");

        Assert.Contains("sealbook.toml, line 2", _shell.Run("run", "--", "touch", "x").Exits(125).Error);
        Assert.False(File.Exists(_shell.PathOf("x")));
    }

    [Theory]
    [InlineData("data/sealbook/log/audit.jsonl")]
    [InlineData("state/sealbook/anchors/*")]
    public void Without_permission_nothing_is_recorded_and_status_says_so(string path)
    {
        // Root ignores permissions unless it gives up the capability to.
        var unprivileged = Environment.IsPrivilegedProcess ? "setpriv --bounding-set=-dac_override,-dac_read_search" : "";
        _shell.Script($"sealbook run -- true && chmod 400 {path}").Exits();

        Assert.Contains("Permission denied", _shell.Script($"{unprivileged} sealbook run -- touch x").Exits(125).Error);
        _shell.Script($"echo '{{\"tool\":\"t\"}}' | {unprivileged} sealbook begin").Exits(3);
        Assert.Equal(
            "AUDIT_WRITE_FAILED",
            _shell.Script($"{unprivileged} sealbook status --format json").Exits(3).Json.At("error"));
        Assert.False(File.Exists(_shell.PathOf("x")));
        Assert.Equal(3, _shell.AssertIntact().Records);
    }

    [Fact]
    public void When_only_the_outcome_fails_the_commands_status_still_comes_through()
    {
        var ended = _shell.Run("run", "--", "sh", "-c", "mv data data.away; echo done; exit 9").Exits(9);

        Assert.Equal("done\n", ended.Out);
        var printed = JsonElement.Parse(ended.Error.Split('\n')[0]["[AUDIT-DEGRADED] ".Length..]);
        Assert.Equal(("failure", "9"), (printed.At("result"), printed.At("exitCode")));
    }

    [Fact]
    public void An_outcome_that_finish_cannot_write_is_printed_and_can_be_written_later()
    {
        var id = _shell.Pipe("{\"tool\":\"t\"}", "begin").Exits().Json.At("id");

        var failed = _shell.Script($"{Strace} -e inject=fsync:error=EIO sealbook finish {id} --result failure").Exits(3);

        Assert.StartsWith($"[AUDIT-DEGRADED] {{\"id\":\"{id}\",\"result\":\"failure\"", failed.Error);
        _shell.Run("finish", id!, "--result", "failure").Exits();
    }

    [Fact]
    public void Twenty_processes_that_start_together_make_one_chain()
    {
        _shell.WriteSettings("rotation.max_size_mb = 0.05");
        var writers = Enumerable.Range(0, 20).Select(_ => _shell.Start("record")).ToList();

        for (var i = 0; i < 50; i++)
        {
            writers.ForEach(writer => writer.Send("{\"tool\":\"t\"}\n"));
        }

        var receipts = writers.SelectMany(writer => writer.Finish().Exits().JsonLines).ToList();
        _shell.Run("rotate").Exits();
        Assert.Equal(1000, receipts.Count);
        Assert.Equal(receipts.Select(Place).Order(), _shell.Events.Select(Place).Order());
        _shell.Run("verify").Exits();
    }

    [Fact]
    public async Task Writers_killed_at_random_moments_lose_no_acknowledged_record()
    {
        _shell.WriteSettings("rotation.max_size_mb = 0.5");
        File.WriteAllLines(_shell.PathOf("events"), Enumerable.Range(0, 20_000).Select(i => $"{{\"tool\":\"t\",\"tick\":{i}}}"));
        var (random, acknowledged) = (new Random(Campaign.Seed), new List<string>());

        for (var round = 0; round < 8 * Campaign.Scale; round++)
        {
            var writers = Enumerable.Range(0, 3).Select(_ => _shell.Start("record", "events")).ToList();
            await Wait.Until(() => writers.Exists(writer => writer.Out.Length > 0));
            foreach (var writer in writers)
            {
                await Task.Delay(random.Next(15));
                writer.Kill();
            }

            var printed = writers.SelectMany(writer => writer.Finish().Lines).Where(line => line.EndsWith('}'));
            acknowledged.AddRange(printed.Select(line => Place(JsonElement.Parse(line))));
            _shell.Run("verify").Exits();
        }

        _shell.Run("rotate").Exits();
        Assert.Empty(acknowledged.Except(_shell.Events.Select(Place)));
        Campaign.Tally("writers killed at random moments", 24 * Campaign.Scale);
    }

    private static string Place(JsonElement record) => $"{record.At("seq")} {record.At("id")}";
}
