using Microsoft.Extensions.Time.Testing;
using Sealbook.Retention;

namespace Sealbook.Tests.Retention;

public sealed class RetentionTests : IDisposable
{
    private readonly TestLog _home = new();
    private FakeTimeProvider _clock;

    public RetentionTests() => _clock = _home.UseFakeClock();

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task A_record_is_whole_for_30_days_a_summary_until_90_and_then_a_stub()
    {
        await _home.AppendAsync(new ToolCall("search", new { query = "q", limit = 1 }), new ToolCall("pay") { TxHash = "0x1" });

        Assert.Equal("whole whole", await FormsAfter(29.99, 1, 2));
        Assert.Equal("summary whole", await FormsAfter(0.01, 1, 2));
        Assert.Equal(("search", """["query","limit"]"""), (_home.Records[1].At("tool"), _home.Records[1].At("paramKeys")));
        Assert.Equal("summary whole", await FormsAfter(59.99, 1, 2));
        Assert.Equal("stub whole", await FormsAfter(0.01, 1, 2));
        Assert.Equal((30, 90, 1), (_home.Verify().ShortestWholeDays, _home.Verify().ShortestKeepDays, _home.Verify().Stubs));
    }

    [Fact]
    public async Task An_operation_ages_from_its_outcome_and_a_kept_outcome_keeps_its_intent()
    {
        await using (var log = _home.Open())
        {
            var ids = (await log.AppendAsync([Pending("slow"), Pending("paid")])).Select(receipt => receipt.Id).ToList();
            _clock.Advance(TimeSpan.FromDays(5));
            await log.FinishAsync(ids[0], new AuditEvent());
            await log.FinishAsync(ids[1], new AuditEvent { TxHash = "0x1" });
        }

        Assert.Equal("whole whole whole whole", await FormsAfter(29, 1, 2, 4, 5));
        Assert.Equal("summary whole summary whole", await FormsAfter(1, 1, 2, 4, 5));
        Assert.Equal("summary whole summary whole", await FormsAfter(59, 1, 2, 4, 5));
        Assert.Equal("stub whole stub whole", await FormsAfter(1, 1, 2, 4, 5));
        Assert.Equal("stub whole stub whole", await FormsAfter(100, 1, 2, 4, 5));
    }

    [Fact]
    public async Task An_intent_left_open_for_seven_days_is_closed_as_unknown()
    {
        await _home.AppendAsync(Pending("t"));

        Assert.Equal(0, (await RetainAfter(6.9)).Closed);
        Assert.Equal(1, (await RetainAfter(0.1)).Closed);
        Assert.Equal(("unknown", "1"), (_home.Events[^1].At("result"), _home.Events[^1].At("of")));
    }

    [Fact]
    public async Task A_clock_set_back_ages_nothing()
    {
        await _home.AppendAsync(1);
        _home.UseFakeClock(TestLog.Day1.AddDays(-200));
        await _home.AppendAsync(1);
        _clock = _home.UseFakeClock();

        Assert.Equal("whole whole", await FormsAfter(29, 1, 2));
        Assert.Equal("summary summary", await FormsAfter(1, 1, 2));
    }

    [Fact]
    public async Task A_preview_says_what_the_pass_then_does_and_changes_nothing()
    {
        _home.WriteSettings("rotation.every = 'never'");
        await _home.AppendAsync(3);
        _clock.Advance(TimeSpan.FromDays(70));
        await _home.AppendAsync(2);
        _clock.Advance(TimeSpan.FromDays(31));
        await using var log = _home.Open();
        var before = _home.Lines;

        var preview = await log.PreviewRetentionAsync();
        Assert.Equal(before, _home.Lines);
        var done = await log.RetainAsync();

        Assert.Equal((2, 3), (preview.Summarized, preview.Stubbed));
        Assert.Equal((2, 3), (done.Summarized, done.Stubbed));
        Assert.Empty((await log.RetainAsync()).Segments);
    }

    [Fact]
    public async Task Turned_off_it_keeps_everything_whole()
    {
        _home.WriteSettings("retention.enabled = false");
        await _home.AppendAsync(1);

        Assert.Equal("whole", await FormsAfter(1000, 1));
    }

    [Fact]
    public async Task A_lengthened_policy_raises_no_alarm_over_what_the_old_one_removed()
    {
        _home.WriteSettings(
            "[rotation]\nevery = 'never'\ncompress = false\n[retention]\nsummarize_after_days = 1\nkeep_days = 5");
        await _home.AppendAsync(1);
        _clock.Advance(TimeSpan.FromDays(5));
        await _home.AppendAsync(1);
        Assert.Equal("stub whole", await FormsAfter(0, 1, 2));

        _home.WriteSettings("[retention]\nsummarize_after_days = 1\nkeep_days = 50");
        Assert.Equal("stub whole", await FormsAfter(10, 1, 2));
        Assert.Equal("stub summary", await FormsAfter(35, 1, 2));
        Assert.Equal(5, _home.Verify().ShortestKeepDays);
    }

    [Fact]
    public async Task It_rewrites_nothing_while_a_segment_does_not_verify()
    {
        await _home.AppendAsync(3);
        await RetainAfter(1);
        var damaged = TestLog.LinesOf(_home.Files[0]).ConvertAll(line => line.Replace("tool-1", "tool-9"));
        TestLog.Rewrite(_home.Files[0], damaged);

        var refusal = await Assert.ThrowsAsync<AuditException>(() => RetainAfter(100));

        Assert.Equal(ErrorCodes.LogDamaged, refusal.Code);
        Assert.Contains("seq 2", refusal.Message);
        Assert.Equal(damaged, TestLog.LinesOf(_home.Files[0]));
    }

    [Fact]
    public async Task It_runs_by_itself_and_does_not_count_a_large_jump_of_the_clock()
    {
        _home.HasBackgroundUpkeep = true;
        _home.WriteSettings("retention = { summarize_after_days = 6, keep_days = 6 }");
        await _home.AppendAsync(1);

        foreach (var (hours, expected) in new[] { (24 * 400, "whole"), (5, "whole"), (20, "whole"), (48, "stub") })
        {
            _clock.Advance(TimeSpan.FromHours(hours));
            await using var log = _home.Open();
            await log.AppendAsync(new ToolCall("t"));
            await log.MaintenanceIdle;
            Assert.Equal(expected, FormOf(1));
        }
    }

    [Fact]
    public async Task By_itself_it_follows_a_shortened_policy_only_after_a_week()
    {
        _home.HasBackgroundUpkeep = true;
        _home.WriteSettings("retention.enabled = false");
        await _home.AppendAsync(1);
        await RetainAfter(100);
        _home.WriteSettings("");

        foreach (var (days, expected) in new[] { (1, "whole"), (3, "whole"), (3, "whole"), (1, "stub") })
        {
            _clock.Advance(TimeSpan.FromDays(days));
            await using var log = _home.Open();
            await log.AppendAsync(new ToolCall("t"));
            await log.MaintenanceIdle;
            Assert.Equal(expected, FormOf(1));
        }

        Assert.Contains("keep records for less time", _home.Diagnostics);
    }

    private static ToolCall Pending(string tool) => new(tool, new { a = 1 }) { Result = AuditResult.Pending };

    private string FormOf(int seq) =>
        _home.Records[seq] is var record && record.At("body") is not null ? "whole"
        : record.At("bodyHash") is null ? "stub"
        : "summary";

    private async Task<RetentionReport> RetainAfter(double days)
    {
        _clock.Advance(TimeSpan.FromMinutes(Math.Round(days * 24 * 60)));
        await using var log = _home.Open();
        var report = await log.RetainAsync();
        _home.AssertIntact();
        return report;
    }

    private async Task<string> FormsAfter(double days, params int[] seqs)
    {
        await RetainAfter(days);
        return string.Join(' ', seqs.Select(FormOf));
    }
}
