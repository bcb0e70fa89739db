using System.Text.Json;
using Sealbook.History;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Retention;

namespace Sealbook.Tests.Retention;

/// <summary>A machine whose clock may be off. Each visit is a process that writes once and lets upkeep finish.</summary>
public sealed class WrongClockTests : IDisposable
{
    private readonly Machine _machine = new();
    private readonly TestLog _home = new() { HasBackgroundUpkeep = true };

    public WrongClockTests() => _home.Time = _machine;

    private string Warnings
    {
        get
        {
            using var site = LogSite.ForWriting(_home.Folder, _home.Options());
            return string.Join('\n', LogStatus.Of(site).ClockWarnings);
        }
    }

    public void Dispose() => _home.Dispose();

    [Theory]
    [InlineData("400 401", Evidence.Uptime)]
    [InlineData("400 0 401", Evidence.Uptime)]
    [InlineData("400 401", Evidence.Reboots)]
    [InlineData("400 0 401 0 402 0 402", Evidence.Reboots)]
    [InlineData("400 0 401", Evidence.None)]
    [InlineData("-400 0 -400 0 -400 0 -400 0", Evidence.None)]
    [InlineData("35 36", Evidence.None)]
    [InlineData("2 4 6 8 10 12 14 16 18 20 22 24 26 28 30 32", Evidence.Uptime)]
    public async Task Writes_with_a_wrong_clock_delete_nothing_and_close_nothing(string offsets, Evidence evidence)
    {
        _machine.Evidence = evidence;
        await _home.AppendAsync(5);
        await Visit(0, new ToolCall("open") { Result = AuditResult.Pending });

        foreach (var days in offsets.Split(' ').Select(int.Parse))
        {
            _machine.Error = TimeSpan.FromDays(days);
            await Visit(0.001);
        }

        _machine.Error = TimeSpan.Zero;
        var report = _home.AssertIntact();
        Assert.Equal((0, 0), (report.Summaries, report.Stubs));
        Assert.False(HasClosedAnything());
    }

    [Fact]
    public async Task A_log_that_is_never_rotated_records_the_uptime_too()
    {
        _home.WriteSettings("rotation.every = 'never'");
        await Visit(0);
        _machine.Reboot();
        await Visit(2);

        for (var days = 2; days <= 40; days += 2)
        {
            _machine.Error = TimeSpan.FromDays(days);
            await Visit(0);
        }

        Assert.Equal("whole", FormOf(1));
    }

    [Fact]
    public async Task Under_a_clock_that_stays_wrong_old_records_go_on_time_and_the_log_verifies_once_it_is_put_right()
    {
        await Visit(0);
        _machine.Error = TimeSpan.FromDays(400);
        await Visit(1);
        Assert.Contains("uptime shows that less time has passed", Warnings);

        await Visit(28.9);
        Assert.Equal("whole", FormOf(1));
        await Visit(1);
        Assert.Equal("summary", FormOf(1));
        await Visit(100);

        _machine.Error = TimeSpan.Zero;
        Assert.Equal(1, _home.AssertIntact().Stubs);
    }

    [Theory]
    [InlineData(Evidence.Uptime)]
    [InlineData(Evidence.None)]
    public async Task Records_that_were_written_while_the_clock_was_behind_are_not_taken_for_old(Evidence evidence)
    {
        _machine.Evidence = evidence;
        await Visit(0);
        _machine.Error = TimeSpan.FromDays(-1000);
        await Visit(100);
        await Visit(2, new ToolCall("recent") { Result = AuditResult.Pending });

        _machine.Error = TimeSpan.Zero;
        await Visit(1);

        Assert.NotNull(Assert.Single(_home.Events, record => record.At("tool") == "recent").At("body"));
        Assert.False(HasClosedAnything());
    }

    [Fact]
    public async Task A_seldom_used_log_is_pruned_on_time_when_the_machine_stayed_up()
    {
        await Visit(0);

        await Visit(400);

        Assert.Equal(("stub", ""), (FormOf(1), Warnings));
    }

    [Fact]
    public async Task Across_restarts_each_visit_counts_for_three_days_however_many_there_are()
    {
        _home.WriteSettings("retention = { summarize_after_days = 60, keep_days = 60 }");
        _machine.Evidence = Evidence.Reboots;
        for (var visit = 0; visit < 20; visit++)
        {
            await Visit(visit == 0 ? 0 : 10);
        }

        Assert.Equal("whole", FormOf(1));
        Assert.Contains("nothing shows that so much time has passed. Pruning waits", Warnings);
        await Visit(10);
        Assert.Equal(("stub", 1), (FormOf(1), _home.AssertIntact().Stubs));
    }

    [Fact]
    public async Task A_person_ends_the_wait_on_the_record()
    {
        _machine.Evidence = Evidence.Reboots;
        await Visit(0);
        await Visit(400, new ToolCall("later"));

        var report = await Retain(MaintenanceReason.Retain);

        Assert.Equal((1, ""), (report.Stubbed, Warnings));
        Assert.Contains("it goes by the clock", Assert.Single(report.Warnings));
        Assert.Equal("true", _home.Records.Single(record => record.At("type") == "log.clock").At("body.params.confirmed"));
        _machine.Evidence = Evidence.Uptime;
        await Visit(0);
        await Visit(30);
        Assert.Null(_home.Events.Single(record => record.At("tool") == "later").At("body"));
    }

    [Fact]
    public async Task Asking_for_a_pass_does_not_overrule_the_uptime_but_confirming_the_clock_does()
    {
        await Visit(0);
        await Visit(1);
        _machine.Error = TimeSpan.FromDays(400);

        var held = await Retain(MaintenanceReason.Retain);

        Assert.Empty(held.Segments);
        Assert.Contains("--trust-clock", Assert.Single(held.Warnings));
        Assert.Equal(2, (await Retain(MaintenanceReason.RetainByClock)).Stubbed);
    }

    [Theory]
    [InlineData(Evidence.Uptime)]
    [InlineData(Evidence.None)]
    public async Task After_a_record_ten_years_ahead_earlier_ones_are_still_pruned_and_the_rest_is_explained(Evidence evidence)
    {
        _home.WriteSettings("retention.summarize_after_days = 9");
        _machine.Evidence = evidence;
        await Visit(0);
        _machine.Error = TimeSpan.FromDays(3653);
        await Visit(0);
        _machine.Error = TimeSpan.Zero;
        await Visit(0);

        for (var day = 2; day <= 10; day += 2)
        {
            await Visit(2);
            Assert.Equal(day < 9 ? 0 : 1, _home.AssertIntact().Summaries);
        }

        Assert.StartsWith("a record is dated 2036-01-06 09:00Z, 3,643 days ahead", Warnings);
        Assert.Equal([Warnings], (await Retain(MaintenanceReason.Retain)).Warnings);
    }

    [Fact]
    public async Task A_jump_does_not_end_the_week_in_which_a_shortened_policy_is_not_followed()
    {
        await Visit(0);
        await Visit(5);
        _home.WriteSettings("retention = { summarize_after_days = 1, keep_days = 1 }");
        await Visit(0);

        _machine.Error = TimeSpan.FromDays(400);
        await Visit(0);

        Assert.Equal("whole", FormOf(1));
    }

    [Fact]
    public void The_state_of_the_first_release_loads_and_its_jump_is_a_gap()
    {
        var history = ClockHistory.Read(JsonElement.Parse("""
            {"clock":"2027-02-10T09:00:00.000000Z",
             "jump":{"from":"2026-01-05T09:00:00.000000Z","to":"2027-02-09T09:00:00.000000Z"}}
            """));

        Assert.Equal(TestLog.Day1.AddDays(401), history.Highest);
        Assert.Equal(TestLog.Day1.AddDays(-29), history.KnownOlderThan(TimeSpan.FromDays(30)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Whatever_the_clock_does_no_record_goes_early_and_the_state_follows_from_the_records(int seed)
    {
        var random = new Random(seed);
        var written = new Dictionary<string, TimeSpan>();
        _home.WriteSettings("retention = { summarize_after_days = 10, keep_days = 1000 }");
        for (var visit = 0; visit < 40; visit++)
        {
            _machine.Error = TimeSpan.FromDays(random.GetItems([0, 0, 0, 0.5, 2, 6, -2, -6, -50, 0.1 * visit, visit], 1)[0]);
            await Visit(random.NextDouble() * 3, new ToolCall($"t{visit}"));
            written[$"t{visit}"] = _machine.Passed;

            var pruned = _home.Events.Where(record => record.At("body") is null);
            Assert.All(pruned, record => Assert.InRange((_machine.Passed - written[record.At("tool")!]).TotalDays, 9.99, 999));
        }

        await using var log = _home.Open();
        var live = await log.Committer.SubmitAsync(commit => Text(commit.State.Clock));
        var replayed = new ClockHistory();
        foreach (var line in _home.Lines.Select(System.Text.Encoding.UTF8.GetBytes))
        {
            var record = Sealbook.Format.RecordLine.Parse(line);
            replayed.Apply(record.Seq, record.Time, new Sealbook.Format.RecordFields(line));
        }

        Assert.Equal(live, Text(replayed));
        Assert.Contains(_home.Events, record => record.At("body") is null);

        static string Text(ClockHistory history) => history.WriteMembers(new JsonBuffer().StartObject()).ToString();
    }

    private bool HasClosedAnything() => _home.Events.Exists(record => record.At("result") == "unknown");

    private string FormOf(int seq) => _home.Records[seq] switch
    {
        var record when record.At("body") is not null => "whole",
        var record when record.At("bodyHash") is not null => "summary",
        _ => "stub",
    };

    private async Task Visit(double daysLater, ToolCall? call = null)
    {
        _machine.Passed += TimeSpan.FromMinutes(Math.Round(daysLater * 24 * 60));
        if (_machine.Evidence == Evidence.Reboots)
        {
            _machine.Reboot();
        }

        await using var log = _home.Open();
        await log.AppendAsync(call ?? new ToolCall("t"));
        await log.MaintenanceIdle;
    }

    private async Task<RetentionReport> Retain(MaintenanceReason reason)
    {
        await using var log = _home.Open();
        return (await log.MaintainAsync(reason, CancellationToken.None))!;
    }

    public enum Evidence
    {
        Uptime,
        Reboots,
        None,
    }

    private sealed class Machine : TimeProvider, IUptimeSource
    {
        private int _boots;

        public TimeSpan Passed { get; set; }

        public TimeSpan Error { get; set; }

        public Evidence Evidence { get; set; }

        public Uptime? Uptime => Evidence == Evidence.None ? null : new($"boot-{_boots}", (long)Passed.TotalSeconds);

        public void Reboot() => _boots++;

        public override DateTimeOffset GetUtcNow() => TestLog.Day1 + Passed + Error;
    }
}
