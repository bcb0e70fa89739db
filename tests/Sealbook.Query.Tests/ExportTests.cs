using System.Text;
using System.Text.Json;
using Microsoft.VisualBasic.FileIO;
using Sealbook.Query.Exporting;

namespace Sealbook.Query.Tests;

public sealed class ExportTests : IDisposable
{
    private readonly QueryLog _log = new();

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task What_is_written_between_pages_waits_for_the_next_export_and_is_not_lost_to_it()
    {
        var early = await _log.BeginAsync("{'tool':'early'}");
        await _log.RecordAsync("{'tool':'a'}");
        var late = await _log.BeginAsync("{'tool':'late'}");
        var (first, page) = Page(cursor: null, limit: 2);
        await _log.FinishAsync(late, "{'result':'denied'}");
        await _log.FinishAsync(early);
        await _log.RecordAsync("{'tool':'b'}");

        var (second, last) = Page(page.NextCursor, limit: 2);
        var (third, resumed) = Page(last.ResumeCursor);

        Assert.Equal(("early:pending a:success", "late:pending"), (first, second));
        Assert.Equal((page.ExportId, 3, null, null), (last.ExportId, last.EndSeq, page.ResumeCursor, last.NextCursor));
        Assert.Equal("early:success late:denied b:success", third);
        Assert.Equal("", Page(resumed.ResumeCursor).Rows);
    }

    [Fact]
    public async Task A_malformed_or_foreign_cursor_is_refused_with_one_that_works()
    {
        using var other = new QueryLog();
        await other.AppendAsync(2);
        await _log.RecordAsync("{'tool':'a'}", "{'tool':'b'}");
        var good = Page(null, limit: 1).Page.NextCursor!;
        string[] bad =
        [
            "", "nonsense", good[..^1], other.Export(ExportFormat.Jsonl, limit: 1).Page.NextCursor!,
            _log.Reader.List(limit: 1).NextCursor!,
            .. good.Select((letter, i) => $"{good[..i]}{(letter == 'A' ? 'B' : 'A')}{good[(i + 1)..]}"),
        ];

        var way = bad.Select(cursor => Assert.Throws<CursorException>(() => Page(cursor)).MinValidCursor).Distinct();

        Assert.Equal("a:success b:success", Page(Assert.Single(way)).Rows);
    }

    [Fact]
    public async Task A_cursor_behind_retention_is_refused_and_going_on_misses_no_surviving_record()
    {
        await _log.RecordAsync(
            "{'tool':'seen','tier':1}",
            "{'tool':'kept','tier':1}",
            "{'tool':'lost'}",
            "{'tool':'kept','tier':2}");
        var (behind, caughtUp) = (Page(null, limit: 1).Page.NextCursor, Page(null).Page.ResumeCursor);
        await _log.RetainAfterAsync(days: 31);
        Assert.Equal("kept:success lost:success kept:success", Page(behind).Rows);
        await _log.RetainAfterAsync(days: 60);
        await _log.RecordAsync("{'tool':'new'}");

        var (rows, page) = Page(Assert.Throws<CursorException>(() => Page(behind)).MinValidCursor);

        Assert.Equal("kept:success kept:success", rows);
        Assert.Equal(("new:success", "new:success"), (Page(page.ResumeCursor).Rows, Page(caughtUp).Rows));
        Assert.Equal("kept:success kept:success new:success", Page(Page(null, limit: 1).Page.NextCursor).Rows);
    }

    [Fact]
    public async Task Json_states_its_meta_before_its_records()
    {
        await _log.AppendAsync(3);

        var (text, page) = _log.Export(ExportFormat.Json, limit: 2);

        Assert.StartsWith(
            $$"""{"meta":{"export_id":"{{page.ExportId}}","start_event_id":1,"end_event_id":3,"total_records":2,"""
            + $$"""
                "generated_at":"2026-01-05T09:00:00.000000Z","next_cursor":"{{page.NextCursor}}"},"records":[
                """,
            text);
        Assert.Equal("tool-1", JsonElement.Parse(text).At("records.1.tool"));
    }

    [Theory]
    [InlineData("=SUM(A1)", "'=SUM(A1)")]
    [InlineData("  +1", "'  +1")]
    [InlineData("-2+3", "'-2+3")]
    [InlineData("@cmd", "'@cmd")]
    [InlineData("\t=1", "\\u0009=1")]
    [InlineData("\n=1", "'\n=1")]
    [InlineData("a,\"b\"\r\n报告\u001b", "a,\"b\"\n报告\\u001b")]
    public async Task A_CSV_cell_keeps_its_text_and_never_becomes_a_formula(string user, string cell)
    {
        await _log.AppendAsync(new AuditEvent { Tool = "t", User = user, ExitCode = -1 });

        var text = _log.Export(ExportFormat.Csv).Text;

        using var parser = new TextFieldParser(new MemoryStream(Encoding.UTF8.GetBytes(text)))
        {
            Delimiters = [","],
            TrimWhiteSpace = false,
        };
        var row = parser.ReadFields()!.Zip(parser.ReadFields()!).ToDictionary();
        Assert.Equal((cell, "-1", "1", true), (row["user"], row["exitCode"], row["seq"], parser.EndOfData));
        Assert.Equal(('\uFEFF', "\r\n"), (text[0], text[^2..]));
    }

    [Fact]
    public async Task An_OCSF_event_has_the_required_members_and_loses_none_of_the_row()
    {
        await _log.RecordAsync(
            "{'tool':'pay','server':'wallet','level':'write','risk':'critical','result':'denied','reason':'limit','user':'ana',"
                + "'agent':'bot','session':'s','trace':'t','ip':'10.0.0.1','amountUsd':5,'params':{'to':'bo'}}",
            "{'type':'odd.thing','result':'pending','ip':'not an address'}");

        var events = _log.Export(ExportFormat.Ocsf).Text.JsonLines();

        string[] paths =
        [
            "class_uid", "category_uid", "activity_id", "type_uid", "time", "severity_id", "status_id", "action_id",
            "metadata.version", "api.operation", "actor.app_name", "actor.user.uid", "src_endpoint.ip", "api.request.data.to",
            "trace.uid", "ai_agent.instance_uid", "unmapped.amountUsd",
        ];
        Assert.Equal(
            [
                "6003 6 3 600303 1767603600000 5 2 2 1.9.0 pay bot ana 10.0.0.1 bo t s 5",
                "6003 6 99 600399 1767603600000 1 0 0 1.9.0 odd.thing Sealbook - - - - - -",
            ],
            events.Select(item => string.Join(' ', paths.Select(path => item.At(path) ?? "-"))));
        Assert.All(events, item => Assert.NotNull(item.At("src_endpoint.name")));
    }

    private (string Rows, ExportPage Page) Page(string? cursor, long limit = long.MaxValue)
    {
        var (text, page) = _log.Export(ExportFormat.Jsonl, cursor: cursor, limit: limit);
        return (string.Join(' ', text.JsonLines().Select(row => $"{row.At("tool")}:{row.At("result")}")), page);
    }
}
