namespace Sealbook.Cli.Tests;

public sealed class QueryTests : IDisposable
{
    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void The_ids_that_list_prints_work_in_show_and_prove_even_within_one_millisecond()
    {
        _shell.Pipe(string.Concat(Enumerable.Range(0, 12).Select(i => $"{{\"tool\":\"t{i}\"}}\n")), "record").Exits();
        _shell.Variables["COLUMNS"] = "60";

        var lines = _shell.Run("list", "--limit", "5").Exits().Lines;

        Assert.Equal("Showing 5 of 12", lines[^1]);
        string[] ids = [.. lines[1..^1].Select(line => line.Split(' ')[0])];
        Assert.Equal(
            ["t11", "t10", "t9", "t8", "t7"],
            ids.Select(id => _shell.Run("show", id, "--format", "json").Json.At("tool")));
        Assert.Contains("\nindex 12\n", _shell.Run("prove", ids[0]).Exits().Out);
    }

    [Fact]
    public void A_filter_that_looks_like_a_slip_gets_a_hint_on_stderr()
    {
        _shell.Pipe("""{"tool":"Bash"} {"tool":"Read"}""", "record").Exits();

        foreach (var command in new[] { "list", "tail", "stats", "export" })
        {
            var slip = _shell.Run(command, "--tool", "bash").Exits();
            Assert.Equal("sealbook: hint: no row has --tool \"bash\"; did you mean \"Bash\"?\n", slip.Error);
        }
    }

    [Fact]
    public void Every_flag_reads_a_span_alike_and_warns_of_what_may_be_months()
    {
        var twoHoursAgo = DateTimeOffset.UtcNow.AddHours(-2).ToUnixTimeSeconds();
        _shell.Pipe($$"""{"tool":"old","at":{{twoHoursAgo}}} {"tool":"new"}""", "record").Exits();

        var recent = _shell.Run("list", "--since", "1H30M", "--format", "jsonl").Exits();
        var fortnight = _shell.Run("keys", "create", "--ttl", "2w", "--format", "json").Exits();

        Assert.Equal(("new", "", ""), (recent.Json.At("tool"), recent.Error, fortnight.Error));
        var lifetime = DateTimeOffset.Parse(fortnight.Json.At("permissions.expiresAt")!) - DateTimeOffset.UtcNow;
        Assert.Equal(14, Math.Round(lifetime.TotalDays));
        Assert.Contains("warning: --ttl 1M is 1m", _shell.Run("keys", "create", "--ttl", "1M").Exits().Error);
        Assert.Contains("warning: --since 3M is 3m", _shell.Run("list", "--since", "3M", "--since", "60w").Exits().Error);
    }

    [Theory]
    [InlineData(40)]
    [InlineData(80)]
    [InlineData(160)]
    public async Task The_table_fits_and_aligns_wide_characters(int columns)
    {
        await _shell.AppendAsync(
            new AuditEvent { Tool = string.Concat(Enumerable.Repeat("报告", 60)), User = "张三", TxHash = "0xabcdef0123456789" },
            new AuditEvent { Tool = "plain", User = "ana", Tier = Tier.Two });
        _shell.Variables["COLUMNS"] = $"{columns}";

        // Each of these characters takes two cells.
        var lines = _shell
            .Run("list")
            .Exits()
            .Lines.Select(line => string.Concat(line.Select(c => c > '\u4E00' ? "##" : $"{c}")))
            .ToList();

        Assert.All(lines, line => Assert.InRange(line.Length, 1, columns));
        Assert.All(
            lines[1..3],
            line =>
                Assert.Equal(
                    lines[0].IndexOf("RESULT", StringComparison.Ordinal),
                    line.IndexOf("success", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("list")]
    [InlineData("list --format json")]
    [InlineData("list --format csv")]
    [InlineData("show 1")]
    [InlineData("tail")]
    [InlineData("stats")]
    [InlineData("export")]
    [InlineData("export --format json")]
    [InlineData("export --format ocsf")]
    public void Control_characters_and_lone_surrogates_never_reach_the_terminal(string command)
    {
        _shell
            .Pipe("""{"tool":"a\u001b[2J\u009b\u202e","user":"\udc88\u0007","params":{"\u001bk":"\udc88"}}""", "record")
            .Exits();

        var output = _shell.Run(command.Split(' ')).Exits().Out;

        Assert.Contains("a\\u001b[2J", output);
        Assert.DoesNotContain(output, c => c is '\u001b' or '\u009b' or '\u202e' or '\u0007');
    }

    [Fact]
    public async Task Tail_follows_across_a_rotation_and_shows_the_outcome()
    {
        await _shell.AppendAsync(3);
        var id = _shell.Pipe("""{"tool":"slow"}""", "begin").Exits().Json.At("id")!;
        var tail = _shell.Start("tail", "-n", "2", "-f", "--format", "jsonl");
        await Wait.Until(() => tail.Out.Contains("pending"));

        _shell.Run("rotate").Exits();
        _shell.Run("finish", id, "--result", "timeout").Exits();

        await Wait.Until(() => tail.Out.Contains("timeout"));
        tail.Kill();
        Assert.Equal(
            ["tool-2 success", "slow pending", "slow timeout"],
            tail.Finish().JsonLines.Select(row => $"{row.At("tool")} {row.At("result")}"));
        Assert.False(Directory.Exists(Path.Combine(_shell.CacheFolder, "index")));
    }

    [Fact]
    public async Task Tail_ends_quietly_when_its_reader_has_gone()
    {
        await _shell.AppendAsync(1);

        Assert.Equal("", _shell.Script("set -o pipefail; sealbook tail -f | head -1").Exits().Error);
    }

    [Theory]
    [InlineData("list")]
    [InlineData("show 1")]
    [InlineData("tail")]
    [InlineData("stats")]
    [InlineData("export")]
    public void A_query_creates_no_log(string command)
    {
        Assert.Contains("LOG_NOT_FOUND", _shell.Run(command.Split(' ')).Exits(2).Error);
        Assert.False(Directory.Exists(_shell.Folder));
    }

    [Fact]
    public async Task Repeats_of_a_flag_mean_or_and_different_flags_mean_and()
    {
        await _shell.AppendAsync(4);

        var page = _shell
            .Run("list", "--tool", "tool-1", "--tool", "*-3", "--result", "SUCCESS", "--format", "json")
            .Exits()
            .Json;

        Assert.Equal(("2", "tool-3", "tool-1"), (page.At("meta.total"), page.At("records.0.tool"), page.At("records.1.tool")));
        Assert.Contains("--since must be", _shell.Run("list", "--since", "lately").Exits(2).Error);
    }

    [Fact]
    public void Proving_an_operation_by_id_proves_its_intent_and_names_its_outcome()
    {
        _shell.Run("run", "--", "true").Exits();

        var proof = _shell.Run("prove", _shell.Events[0].At("id")!).Exits();

        Assert.Contains("\nindex 1\n", proof.Out);
        Assert.Contains("the outcome is record 2", proof.Error);
    }

    [Fact]
    public async Task Verify_exits_1_for_an_index_that_hides_a_row()
    {
        await _shell.AppendAsync(new ToolCall("needle"), new ToolCall("other"));
        _shell.Run("list").Exits();
        Assert.Contains("the search index agrees", _shell.Run("verify").Exits().Out);
        var index = Path.Combine(_shell.CacheFolder, "index", "rows.sqlite");
        var bytes = File.ReadAllBytes(index);
        bytes[bytes.AsSpan().IndexOf("needle"u8)] ^= 1;
        File.WriteAllBytes(index, bytes);

        Assert.Equal("index", _shell.Run("verify", "--format", "json").Exits(1).Json.At("damage.kind"));
    }

    [Fact]
    public async Task Readers_killed_while_they_build_the_index_leave_it_sound()
    {
        _shell
            .Pipe(string.Concat(Enumerable.Range(0, 30_000).Select(i => $"{{\"tool\":\"a\",\"trace\":\"{i}\"}}\n")), "record")
            .Exits();
        var journal = Path.Combine(_shell.CacheFolder, "index", "rows.sqlite-journal");
        for (var round = 0; round < 3; round++)
        {
            var reader = _shell.Start("list");
            await Wait.Until(() => reader.HasExited || File.Exists(journal));
            reader.Kill();
            reader.Finish();
            _shell.Run("verify").Exits();
        }

        var racing = Enumerable.Range(0, 3).Select(_ => _shell.Start("list", "--tool", "a")).ToList();

        Assert.All(racing, reader => Assert.Equal("Showing 50 of 30000", reader.Finish().Exits().Lines[^1]));
        Assert.Contains("the search index agrees", _shell.Run("verify").Exits().Out);
    }
}
