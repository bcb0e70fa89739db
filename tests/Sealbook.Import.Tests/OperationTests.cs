using System.Text.Json;
using Sealbook.Guard.State;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;
using Sealbook.Import.Runtimes;

namespace Sealbook.Import.Tests;

public sealed class OperationTests : IDisposable
{
    private readonly ImportLog _log = new();

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task Lines_in_different_files_are_joined()
    {
        _log.Write("audit/audit-2026-01-05.jsonl.gz", Made.Opening(1), Made.Opening(2), Made.Closing(2));
        _log.Write("audit.jsonl", Made.Opening(9), Made.Closing(9), Made.Closing(1));

        await _log.ImportAsync(_log.Sources);

        Assert.Equal(3, _log.Events.Count);
        _log.Events[^1].Has("sourceId=OP1", "user=u1", "result=success", "durationMs=1", "at=2026-01-05T09:00:01.000000Z");
    }

    [Fact]
    public async Task A_closing_line_that_comes_later_is_the_pending_row_s_outcome()
    {
        await _log.ImportAsync(_log.Write("audit.jsonl", Made.Opening(1)));

        var report = await _log.ImportAsync(_log.Write("audit.jsonl", Made.Closing(1)));
        var again = await _log.ImportAsync(_log.Write("audit.jsonl", Made.Opening(1), Made.Closing(1)));

        Assert.Equal((0, 1, 0, 0), (report.Added, report.Completed, again.Added, again.Completed));
        var (intent, outcome) = (_log.Events[0], _log.Events[^1]);
        outcome.Has($"id={intent.At("id")}", $"of={intent.At("seq")}", "result=success", "source=owliabot", "at=");
        _log.AssertIntact();
    }

    [Fact]
    public async Task An_outcome_that_comes_after_retention_closed_its_operation_stands_beside_it()
    {
        var clock = _log.UseFakeClock();
        await _log.ImportAsync(_log.Write("audit.jsonl", Made.Opening(1)));
        clock.Advance(TimeSpan.FromDays(8));
        await using (var log = _log.Open())
        {
            await log.RetainAsync();
        }

        await _log.ImportAsync(_log.Write("audit.jsonl", Made.Opening(1), Made.Closing(1)));

        Assert.Equal(["pending", "unknown", "success"], _log.Events.Select(record => record.At("result")));
        _log.Row("operation.late_outcome").Has(
            $"causedBy={_log.Events[0].At("id")}", "source=owliabot", "at=2026-01-05T09:00:02.000000Z");
    }

    [Fact]
    public async Task A_closing_line_without_an_opening_is_kept_and_closes_its_operation_when_that_turns_up()
    {
        var live = _log.Write("audit.jsonl", Made.Closing(1));
        await _log.ImportAsync(live);
        await _log.ImportAsync(live);
        await _log.ImportAsync(_log.Write("audit/audit-2026-01-05.jsonl.gz", Made.Opening(1)));

        await _log.ImportAsync(_log.Sources);

        Assert.Equal(
            ["operation.orphan_outcome success", "tool.call pending", "tool.call success"],
            _log.Events.Select(record => $"{record.At("type")} {record.At("result")}"));
        _log.Events[0].Has("causedBy=OP1");
    }

    [Fact]
    public async Task Overlapping_copies_of_a_log_give_each_operation_once()
    {
        _log.Write("a.jsonl", Made.Opening(1));
        _log.Write("b.jsonl", Made.Opening(1), Made.Closing(1), Made.Opening(2), Made.Closing(2));
        _log.Write("c.jsonl", Made.Opening(2));
        _log.Write("d.jsonl", Made.Closing(2));
        _log.Write("e.jsonl", Made.Closing(1));

        await _log.ImportAsync(_log.Sources);

        Assert.Equal(["OP1 success", "OP2 success"], _log.Events.Select(row => $"{row.At("sourceId")} {row.At("result")}"));
    }

    [Fact]
    public async Task A_flood_of_unfinished_history_does_not_close_a_running_agent_s_operation()
    {
        var path = _log.Write("audit.jsonl", Enumerable.Range(0, GuardState.MaxOpenOperations + 1).Select(Made.Opening));
        await using var log = _log.Open();
        var running = await log.BeginAsync(new ToolCall("deploy"));

        await log.ImportAsync([path]);

        Assert.Equal(RecordStatus.Durable, (await log.FinishAsync(running.Id, new AuditEvent())).Status);
    }

    [Fact]
    public void More_waiting_lines_than_fit_in_memory_are_joined_in_several_rounds()
    {
        var (join, file) = (new OperationJoin(OwliaBotRows.Operation, budget: 16 * 1024), new SourceFile("a", "a"));
        List<OperationHalf> halves =
        [
            .. Enumerable.Range(0, 500).Select(n => new OperationHalf(file, $"OP{n}", true, JsonElement.Parse(Made.Opening(n)))),
            .. Enumerable.Range(0, 500).Select(n => new OperationHalf(file, $"OP{n}", false, JsonElement.Parse(Made.Closing(n)))),
        ];
        halves.ForEach(half => join.Survey(half));

        var rows = Enumerable.Range(0, join.Rounds)
            .SelectMany(round => halves.Select(half => join.Take(half, round)).Concat(join.TakeLeftovers()))
            .OfType<SourceOperation>()
            .ToList();

        Assert.InRange(join.Rounds, 5, 10);
        Assert.Equal(500, rows.Count);
        Assert.All(rows, row => Assert.Equal((row.Id, row.Id), (row.Opening.At("id"), row.Closing.At("_finalize"))));
    }
}
