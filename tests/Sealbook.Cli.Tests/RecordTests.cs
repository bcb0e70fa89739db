using System.Text;

namespace Sealbook.Cli.Tests;

public sealed class RecordTests : IDisposable
{
    private const string Event = """{"tool":"t"}""";

    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public async Task Each_event_is_acknowledged_without_waiting_for_the_end_of_the_input()
    {
        var recorder = _shell.Start("record");

        for (var seq = 1; seq <= 3; seq++)
        {
            recorder.Send(Event + "\n");
            await Wait.Until(() => recorder.Out.Contains($"\"seq\":{seq},"));
            Assert.EndsWith($"{{\"seq\":{seq},\"id\":\"{_shell.Records[seq].At("id")}\"}}\n", recorder.Out);
        }

        recorder.Finish().Exits();
    }

    [Theory]
    [InlineData("{\"tool\":\"t\",\"tier\":7}", "line 3: member \"tier\" must be")]
    [InlineData("{\"tool\":", "line 3: not valid JSON")]
    [InlineData("{\"type\":\"log.created\"}", "line 3: member \"type\"")]
    public void A_bad_line_is_named_and_the_earlier_ones_stay(string bad, string message)
    {
        var stopped = _shell.Pipe($"{Event}\n\n{bad}\n{Event}\n{Event}\n", "record").Exits(2);

        Assert.StartsWith($"sealbook: INPUT_INVALID: standard input, {message}", stopped.Error);
        Assert.Single(stopped.Lines);
        Assert.Single(_shell.Events);
    }

    [Fact]
    public void A_file_from_windows_reads_like_a_clean_one_and_a_legacy_code_page_is_named()
    {
        File.WriteAllText(_shell.PathOf("a.json"), "[\r\n  {\r\n    \"tool\": \"café\"\r\n  }\r\n]\r\n", Encoding.Unicode);
        File.WriteAllText(_shell.PathOf("b.json"), "{\"tool\":\"café\"}", Encoding.Latin1);

        _shell.Run("record", "a.json").Exits();

        Assert.Equal("café", _shell.Events[0].At("tool"));
        Assert.Contains("b.json, line 1: the text is not UTF-8", _shell.Run("record", "b.json").Exits(2).Error);
        Assert.Contains("no such file", _shell.Run("record", "c.json").Exits(2).Error);
    }

    [Fact]
    public void A_big_event_is_stored_shortened_and_one_past_the_limit_is_refused()
    {
        var numbers = string.Join(',', Enumerable.Range(0, 500_000));
        _shell
            .Pipe($"{{\"tool\":\"t\",\"params\":{{\"text\":\"{new string('x', 5_000_000)}\",\"list\":[{numbers}]}}}}", "record")
            .Exits();

        Assert.InRange(_shell.Lines[1].Length, 1000, 300_000);
        Assert.Contains("[cut: 5000000 characters", _shell.Lines[1]);
        Assert.Contains("[shortened", _shell.Lines[1]);
        Assert.Contains(
            "INPUT_TOO_LARGE",
            _shell.Script("(printf '{\"tool\":\"'; tr '\\0' x </dev/zero) | sealbook record").Exits(2).Error);
    }

    [Fact]
    public void A_file_is_recorded_to_its_end_when_nobody_reads_the_receipts_and_a_stream_ends_quietly()
    {
        File.WriteAllLines(_shell.PathOf("events"), Enumerable.Repeat(Event, 20_000));

        _shell.Script("set -o pipefail; sealbook record events | head -1").Exits();
        Assert.Equal(20_001, _shell.AssertIntact().Records);
        Assert.Equal("", _shell.Script($"yes '{Event}' 2>/dev/null | sealbook record | head -1").Error);
    }

    [Fact]
    public void Begin_and_finish_make_one_operation_across_processes()
    {
        var begun = _shell.Pipe("""{"tool":"transfer","user":"ana"}""", "begin").Exits().Json;
        var id = begun.At("id")!;

        _shell.Pipe("""{"result":"error"}""", "finish", id, "--result", "success", "-").Exits(2);
        _shell.Run("finish", id, "--result", "pending").Exits(2);
        _shell.Pipe("""{"txHash":"0x1","note":"n"}""", "finish", id, "--result", "FAILURE", "-").Exits();

        var outcome = _shell.Records[^1];
        Assert.Equal(
            (begun.At("seq"), "failure", "0x1", "n"),
            (outcome.At("of"), outcome.At("result"), outcome.At("txHash"), outcome.At("body.details.note")));
        Assert.NotNull(outcome.At("durationMs"));
        Assert.Contains("OPERATION_NOT_OPEN", _shell.Run("finish", id).Exits(2).Error);
    }

    [Theory]
    [InlineData("")]
    [InlineData(Event + Event)]
    [InlineData("""{"tool":"t","result":"success"}""")]
    public void Begin_takes_exactly_one_intent(string input) => Assert.Equal("", _shell.Pipe(input, "begin").Exits(2).Out);

    [Fact]
    public void Hash_repeats_the_hash_of_a_cut_string_and_of_hashed_params()
    {
        var text = string.Concat(Enumerable.Repeat("a long line. ", 40));
        _shell.Pipe($"{{\"tool\":\"t\",\"params\":{{\"a\":\"{text}\"}}}}", "record").Exits();
        _shell.WriteSettings("record.capture = 'hash'");
        _shell.Pipe("""{"tool":"t","params":{"a":1,"b":2}}""", "record").Exits();

        Assert.Contains($"hmac {_shell.Run("hash", text).Exits().Out.Trim()}]", _shell.Events[0].At("body.params.a"));
        Assert.Equal(_shell.Run("hash", text).Out, _shell.Pipe(text + "\n", "hash").Out);
        Assert.Equal(_shell.Events[1].At("body.paramsHash"), _shell.Run("hash", """{ "b": 2, "a": 1 }""").Out.Trim());
    }

    [Fact]
    public void Files_are_private_whatever_the_umask()
    {
        var open = _shell.Script("""
            umask 000; mkdir -p data/sealbook/log
            sealbook run -- true && sealbook rotate >/dev/null && sealbook prove 1 >/dev/null
            find data/sealbook/log config/sealbook state/sealbook -perm /077
            """);

        Assert.Equal("", open.Exits().Out);
    }

    [Fact]
    public void Finish_warns_of_input_that_it_was_not_told_to_read()
    {
        var id = _shell.Pipe("""{"tool":"t"}""", "begin").Exits().Json.At("id")!;

        var ended = _shell.Script("mkfifo in; exec 3<>in; echo '{}' >&3; sealbook finish \"$1\" <&3", id).Exits();

        Assert.Contains("end the command with -", ended.Error);
    }
}
