using Sealbook.Json;
using Sealbook.Query.Statistics;

namespace Sealbook.Query.Tests;

public sealed class RowTests : IDisposable
{
    private readonly QueryLog _log = new();

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task An_operation_that_spans_a_rotation_is_one_flat_row()
    {
        var id = await _log.BeginAsync("{'tool':'transfer','user':'ana','params':{'to':'bo'}}");
        Assert.Equal("pending", Assert.Single(_log.Rows()).At("result"));
        await _log.RotateAsync();
        _log.Clock.Advance(TimeSpan.FromSeconds(2));
        var outcome = await _log.FinishAsync(id, "{'result':'failure','exitCode':3}");

        var row = Assert.Single(_log.Rows());

        Assert.Equal(
            $"seq=1 ts=2026-01-05T09:00:00.000000Z keep=false id={id} type=tool.call result=failure tool=transfer user=ana "
            + "durationMs=2000 exitCode=3 params={\"to\":\"bo\"} description=Called tool transfer "
            + $"outcomeSeq={outcome.Seq} finishedAt=2026-01-05T09:00:02.000000Z",
            string.Join(' ', row.Members().Select(member => $"{member.Name}={member.Value.Scalar()}")));
    }

    [Fact]
    public async Task An_outcome_cannot_hide_what_its_intent_said()
    {
        var id = await _log.BeginAsync("{'tool':'rm','user':'ana','amountUsd':500,'params':{'p':1},'details':{'a':1,'b':2}}");
        await _log.FinishAsync(
            id,
            "{'tool':'ls','user':'bo','role':'ops','amountUsd':5,'params':{'p':2},'details':{'b':3,'c':4}}");

        var row = Assert.Single(_log.Rows("tool=rm user=ana"));

        Assert.Equal(("ops", "5", "1"), (row.At("role"), row.At("amountUsd"), row.At("params.p")));
        Assert.Equal("""{"a":1,"b":2,"c":4}""", row.At("details"));
        Assert.Equal("""{"amountUsd":500}""", row.At("intent"));
        Assert.Equal("""{"tool":"ls","user":"bo","params":{"p":2},"details":{"b":3}}""", row.At("outcome"));
        Assert.Empty(_log.Rows("tool=ls"));
    }

    [Fact]
    public async Task A_summary_is_a_row_that_says_so_and_a_stub_is_only_explained()
    {
        await _log.FinishAsync(await _log.BeginAsync("{'tool':'old','params':{'path':'/x'}}"));

        await _log.RetainAfterAsync(days: 31);
        var summary = Assert.Single(_log.Rows());
        await _log.RetainAfterAsync(days: 60);

        Assert.Equal(("summary", """["path"]""", null), (summary.At("form"), summary.At("paramKeys"), summary.At("params")));
        Assert.Empty(_log.Rows());
        Assert.Equal("stub", _log.Reader.Show("1").Row.Json().At("form"));
    }

    [Fact]
    public async Task An_outcome_whose_intent_is_already_a_stub_is_a_row_of_its_own()
    {
        var id = await _log.BeginAsync("{'tool':'slow'}");
        await _log.RecordAsync(Enumerable.Repeat("{'tool':'filler'}", 4200));
        await _log.RotateAsync();
        await _log.FinishAsync(id, "{'result':'timeout'}");
        await _log.RotateAsync();
        Assert.Equal("slow", _log.Tools("result=timeout"));

        // As after a crash between the swaps of two archives.
        var (second, whole) = (_log.Files[1], File.ReadAllBytes(_log.Files[1]));
        _log.Clock.Advance(TimeSpan.FromDays(91));
        Directory.Move(_log.IndexFolder, _log.IndexFolder + "-kept");
        await _log.RetainAfterAsync(days: 0);
        Directory.Move(_log.IndexFolder + "-kept", _log.IndexFolder);
        File.Delete(second);
        File.WriteAllBytes(second, whole);

        _log.AssertIndexAgrees();
        Assert.All(
            [_log.StrictReader, _log.Scanner],
            reader => Assert.Equal((id, "1"), reader.Query().Select(row => (row.Id, row.Json().At("of"))).Single()));
        _log.AssertIndexAgrees();
    }

    [Fact]
    public async Task Records_too_large_to_hold_together_are_all_read_in_both_directions()
    {
        var large = string.Join(',', Enumerable.Range(0, 1000).Select(i => $"'k{i}':'{new string('x', 180)}'"));
        await _log.RecordAsync(Enumerable.Repeat($"{{'tool':'a','params':{{{large}}}}}", 60));
        var expected = Enumerable.Range(1, 60).Select(seq => (long)seq);

        Assert.True(new FileInfo(_log.ActiveFile).Length > 10_000_000);
        Assert.Equal(expected, _log.StrictReader.Query().Select(row => row.Seq));
        Assert.Equal(expected.Reverse(), _log.Scanner.Query(newestFirst: true).Select(row => row.Seq));
    }

    [Fact]
    public async Task Results_come_back_the_same_from_their_JSON()
    {
        var cause = (await _log.RecordAsync("{'tool':'报告','tier':2,'amountUsd':1.50}"))[0].Id;
        await _log.RecordAsync($"{{'tool':'b','causedBy':'{cause}','sessionKey':'gone'}}");
        var (page, detail, stats) = (
            _log.Reader.List(limit: 1).ToJson(),
            _log.Reader.Show("2").ToJson(),
            _log.Reader.Stats().ToJson());

        Assert.Equal(page, RowPage.Read(Payload.Parse(page).ToElement()).ToJson());
        Assert.Equal(detail, RowDetail.Read(Payload.Parse(detail).ToElement()).ToJson());
        Assert.Equal(stats, StatsJson.Write(StatsJson.Read(Payload.Parse(stats).ToElement())));
    }

    [Fact]
    public async Task Following_shows_an_operation_again_when_it_finishes_after_a_rotation()
    {
        await _log.RecordAsync("{'tool':'a'}", "{'tool':'b'}");
        var id = await _log.BeginAsync("{'tool':'slow'}");
        var options = _log.Options();
        options.TimeProvider = TimeProvider.System;
        using var reader = LogReader.Open(_log.Folder, options);
        await using var rows = reader.FollowAsync(last: 2).GetAsyncEnumerator();
        async Task<string> NextAsync() =>
            await rows.MoveNextAsync() ? $"{rows.Current.Event.Tool} {rows.Current.Event.Result}" : "";

        Assert.Equal(["b Success", "slow Pending"], [await NextAsync(), await NextAsync()]);
        await _log.RotateAsync();
        await _log.FinishAsync(id, "{'result':'error'}");
        Assert.Equal("slow Error", await NextAsync());
    }
}
