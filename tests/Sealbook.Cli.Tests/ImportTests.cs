using System.Text.Json;

namespace Sealbook.Cli.Tests;

public sealed class ImportTests : IDisposable
{
    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void It_says_what_it_added_and_what_was_and_was_not_checked()
    {
        var entries = Fixture("astrid.jsonl");
        File.WriteAllText(_shell.PathOf("keys.txt"), JsonElement.Parse(TestLog.LinesOf(entries)[0]).At("runtime_key"));

        var first = _shell.Run("import", "--source-key", "keys.txt", entries).Exits();
        var second = _shell.Run("import", entries, "--source-key", "keys.txt", "--format", "json").Exits().Json;

        Assert.Equal(["Imported 8 rows", $"  intact: {entries} (astrid, 8 records)"], first.Lines[..2]);
        Assert.Contains("not covered: Astrid: outcome text", first.Out);
        Assert.Equal("", first.Error);
        Assert.Equal(("intact", "0", "8"), (second.At("verdict"), second.At("added"), second.At("alreadyImported")));
        _shell.Run("verify").Exits();
    }

    [Fact]
    public void An_altered_source_exits_1_and_creates_no_log_unless_it_is_forced()
    {
        File.WriteAllText(_shell.PathOf("audit.log"), File.ReadAllText(Fixture("zeroclaw.log")).Replace("tar czf", "tar xzf"));

        var refused = _shell.Run("import", "audit.log", "--format", "json").Exits(1);

        Assert.StartsWith("sealbook: SOURCE_ALTERED: audit.log, line 6:", refused.Error);
        Assert.Equal(("altered", "0"), (refused.Json.At("verdict"), refused.Json.At("added")));
        Assert.False(Directory.Exists(_shell.Folder));
        Assert.Contains("damage: audit.log, line 6:", _shell.Run("import", "audit.log", "--force").Exits().Out);
        Assert.Equal(7, _shell.Events.Count);
    }

    [Fact]
    public void Keys_shows_imported_history_as_such_and_it_changes_no_state()
    {
        File.WriteAllText(_shell.PathOf("session-keys.jsonl"), """
            {"id":"A","ts":"2026-03-02T09:00:00.000Z","event":"created","sessionKeyId":"sk_1","triggeredBy":"system:startup"}
            {"id":"B","ts":"2026-03-02T10:00:00.000Z","event":"revoked","sessionKeyId":"sk_1","triggeredBy":"user:ana"}
            """);
        _shell.Run("import", "session-keys.jsonl").Exits();
        _shell.Run("keys", "create", "--id", "sk_1").Exits();

        var history = _shell.Run("keys", "--id", "sk_1").Exits().Lines;

        Assert.Equal([true, true, false], history.Select(line => line.Contains("[imported from owliabot]")));
        Assert.StartsWith("2026-03-02 10:00:00Z  key.revoked", history[1]);
        Assert.Equal("owliabot", _shell.Run("keys", "--event", "revoked", "--format", "json").Exits().Json.At("0.source"));
        Assert.Equal("sk_1", _shell.Run("keys", "--active", "--format", "json").Exits().Json.At("0.id"));
    }

    [Theory]
    [InlineData("sealbook import missing.jsonl", "there is no such file")]
    [InlineData("echo hello > a.txt; sealbook import a.txt", "owliabot, zeroclaw, astrid, agent-world, homeagent")]
    [InlineData("sealbook import <(cat \"$1\")", "save the stream to a file")]
    [InlineData("sealbook import \"$1\" --from zeroclow", "zeroclaw\"?")]
    [InlineData("sealbook import \"$1\" --forse", "unknown option --forse")]
    [InlineData("sealbook import \"$1\" --source-key missing.hex", "KEY_INVALID: missing.hex")]
    public void Bad_input_exits_2_with_the_way_out(string script, string expected)
    {
        Assert.Contains(expected, _shell.Script(script, Fixture("zeroclaw.log")).Exits(2).Error);
        Assert.False(Directory.Exists(_shell.Folder));
    }

    [Fact]
    public void An_empty_source_is_a_warning_and_creates_no_log()
    {
        Assert.Contains("holds no records", _shell.Script("echo '[]' > a.json; sealbook import a.json").Exits().Error);
        Assert.False(Directory.Exists(_shell.Folder));
    }

    [Fact]
    public void A_torn_last_line_is_a_warning()
    {
        var done = _shell
            .Script("head -c -20 \"$1\" > audit.jsonl; sealbook import audit.jsonl", Fixture("homeagent.jsonl"))
            .Exits();

        Assert.Equal("sealbook: warning: audit.jsonl, line 7: the last line is torn, and was left out\n", done.Error);
        Assert.Equal(6, _shell.Events.Count);
    }

    [Fact]
    public async Task After_a_kill_two_imports_at_once_add_exactly_the_rest()
    {
        const int count = 60_000;
        File.WriteAllLines(
            _shell.PathOf("audit.jsonl"),
            Enumerable.Range(0, count).Select(n => $$"""{"timestamp":{{1_772_000_000_000 + (n / 2)}},"event":"connection"}"""));
        var killed = _shell.Start("import", "audit.jsonl");
        await Wait.Until(() => new FileInfo(_shell.ActiveFile) is { Exists: true, Length: > 1_000_000 });
        killed.Kill();
        killed.Finish();

        Child[] both = [_shell.Start("import", "audit.jsonl"), _shell.Start("import", "audit.jsonl")];
        Array.ForEach(both, child => child.Finish().Exits());

        Assert.Equal(count, _shell.Lines.Count(line => line.Contains("\"source\":\"homeagent\"")));
        Assert.Single(_shell.Lines, line => line.Contains("\"type\":\"log.import\""));
        _shell.Run("verify").Exits();
    }

    private static string Fixture(string name) => Repository.Fixture(Path.Combine("import", name));
}
