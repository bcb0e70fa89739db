using Sealbook.Guard;
using Sealbook.Guard.Deciding;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Writing;

namespace Sealbook.Tests.Guard;

/// <summary>Each cap on the state: what happens at it, that it is recorded, and that it never holds up a stop.</summary>
public sealed class CapTests : GuardedLog
{
    // Names this long reach a cap on bytes with few records.
    private const string LongNames = "redaction.max_string_length = 65536\n";

    private static readonly string LongName = new('名', 20_000);

    [Fact]
    public async Task A_busy_rule_starves_no_other_rule_and_its_forgetting_is_recorded()
    {
        var busy = new string('b', 64);
        Configure($$"""
            rules = [
              { name = "{{busy}}", when = { tool = "*" }, count = 1000, per = "session" },
              { name = "spree", when = { tool = "delete_*" }, count = 20, within = "1m", action = "stop" },
            ]
            """);
        for (var i = 0; i < 10; i++)
        {
            await Run(new ToolCall("delete_file"));
        }

        await Log.AppendAsync(Enumerable.Range(0, 17_000).Select(i => new ToolCall("read") { Session = $"s{i % 40}" }));
        Reopen();
        for (var i = 10; i < 19; i++)
        {
            await Run(new ToolCall("delete_file"));
        }

        await Refused(ErrorCodes.EmergencyStop, new ToolCall("delete_file"));
        Assert.Equal(("matches", busy), (Reached().At("body.params.cap"), Reached().At("body.params.rule")));
        Assert.Contains(busy, Assert.Single((await Guard.GetStatusAsync()).Warnings));
    }

    [Fact]
    public async Task Open_operations_are_bounded_in_bytes_and_what_they_reserved_stays_spent()
    {
        Configure(LongNames);
        await CreateKey();
        for (var i = 0; i < 100; i++)
        {
            await Admit(new ToolCall(LongName) { SessionKey = "k", AmountUsd = 1 });
        }

        await Log.RotateAsync();

        Assert.InRange(All("log.segment")[^1].GetRawText().Length * 3, 3 * Cap.MiB, 6 * Cap.MiB);
        Assert.Equal(100, (await Key()).DailySpentUsd);
        await AssertRecordedAndStops("reservations");
    }

    [Fact]
    public async Task Too_many_open_operations_close_the_oldest()
    {
        var first = await Admit(new ToolCall("first"));

        await Log.AppendAsync(
            Enumerable.Repeat(new AuditEvent("x") { Result = AuditResult.Pending }, GuardState.MaxOpenOperations));

        await Fails(ErrorCodes.OperationNotOpen, () => Log.FinishAsync(first, new AuditEvent()));
        Assert.Contains("open-operations", Assert.Single((await Guard.GetStatusAsync()).Warnings));
        await Guard.StopAsync("ana");
    }

    [Fact]
    public async Task Approved_operations_that_never_end_are_closed()
    {
        Configure(LongNames);
        for (var i = 0; i < 28; i++)
        {
            await Guard.ApproveAsync(await Admit(new ToolCall("deploy") { Tier = Tier.Two }), LongName);
        }

        await AssertRecordedAndStops("approved-operations");
    }

    [Fact]
    public async Task A_full_queue_refuses_further_confirmations_and_is_recorded_once()
    {
        var call = new ToolCall("deploy") { Tier = Tier.Two };
        await Task.WhenAll(Enumerable.Range(0, 1000).Select(_ => Admit(call)));

        await Refused(ErrorCodes.LimitReached, call);
        await Refused(ErrorCodes.LimitReached, call);

        Assert.Single(All("guard.cap_reached"));
        await AssertRecordedAndStops("confirmations");
        Assert.Empty((await Guard.GetStatusAsync()).Approvals);
    }

    [Fact]
    public async Task Past_the_cap_on_grants_an_approval_counts_once()
    {
        Configure(LongNames);
        List<Grant?> grants = [];
        for (var i = 0; i < 10; i++)
        {
            var id = await Admit(new ToolCall($"{i}{LongName}") { Tier = Tier.Two });
            grants.Add(await Guard.ApproveAsync(id, "ana", ApprovalScope.Always));
        }

        Assert.Equal([.. Enumerable.Repeat(true, 9), false], grants.Select(grant => grant is not null));
        await AssertRecordedAndStops("grants");
    }

    [Fact]
    public async Task Live_keys_refuse_at_their_cap_and_ended_ones_are_forgotten_but_never_used_again()
    {
        var terms = new SessionKeyOptions
        {
            AllowedContracts = [.. Enumerable.Range(0, 100).Select(i => $"{i}{LongName[..120]}")],
        };
        var created = 0;
        while (await Record.ExceptionAsync(() => CreateKey(terms with { Id = $"k{created}" })) is null)
        {
            created++;
        }

        await Fails(ErrorCodes.LimitReached, () => CreateKey(terms with { Id = "more" }));
        await AssertRecordedAndStops("keys");
        await Guard.ResumeAsync("ana");

        Assert.InRange(created, 50, 60);
        Assert.Contains(All("guard.cap_reached"), record => record.At("body.params.cap") == "ended-keys");
        Assert.DoesNotContain((await Guard.GetStatusAsync()).Keys, key => key.Id == "k0");
        await Fails(ErrorCodes.IllegalTransition, () => CreateKey(new() { Id = "k0" }));
    }

    [Fact]
    public async Task At_the_cap_on_pauses_an_operator_is_refused_and_a_rule_pauses_everything()
    {
        Configure("""rules = [{ name = "odd", when = { tool = "odd*" }, action = "pause-tool" }]""");
        await Task.WhenAll(Enumerable.Range(0, 200).Select(i => Guard.PauseAsync($"t{i}", "ana")));

        await Fails(ErrorCodes.LimitReached, () => Guard.PauseAsync("more", "ana"));
        await Refused(ErrorCodes.ToolPaused, new ToolCall("odd"));

        await Refused(ErrorCodes.ToolPaused, new ToolCall("any"));
        await AssertRecordedAndStops("pauses");
    }

    [Fact]
    public async Task Refused_operations_are_forgotten_on_the_record_and_notified_once_a_day()
    {
        Configure(LongNames + """tools = [{ match = "*", deny = true }]""");
        for (var i = 0; i < 50; i++)
        {
            await Refused(ErrorCodes.ToolDenied, new ToolCall(LongName));
        }

        Assert.Equal([true, false], All("guard.cap_reached").Select(record => record.At("guard.after") is not null));
        await AssertRecordedAndStops("closed-operations");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_log_whose_state_outgrew_a_record_recovers(bool wasClosed)
    {
        Configure(LongNames + "rotation.max_size_mb = 1000");
        await CreateKey(new() { DailyLimitUsd = 1000 });
        await Guard.PauseAsync("rm", "ana");
        await Log.Committer.SubmitAsync(commit => Enumerable.Range(0, 600).Sum(_ => OpenPastTheGuard(commit)));
        if (wasClosed)
        {
            using var store = Log.Site.Store.Lock(TimeSpan.FromSeconds(5), create: false)!;
            store.CloseSegment(DateOnly.FromDateTime(TestLog.Day1.Date));
        }

        Reopen();
        await Log.Committer.SubmitAsync(_ => true, rotateFirst: !wasClosed);

        var status = await Guard.GetStatusAsync();
        Assert.Equal((600, "rm"), (status.Keys.Single().DailySpentUsd, status.Pauses.Single().Tool));
        var open = await Log.Committer.SubmitAsync(commit => commit.State.Open.Count);
        Assert.Equal(
            600 - open, File.ReadLines(Home.ActiveFile).Count(line => line.Contains("\"of\":", StringComparison.Ordinal)));
        Assert.Contains("too large to carry on", Assert.Single(status.Warnings));
        await Guard.StopAsync("ana");
        Home.AssertIntact();
    }

    [Fact]
    public async Task A_segment_whose_successor_cannot_be_composed_stays_open_and_status_says_that_writes_fail()
    {
        await Log.AppendAsync(new ToolCall("ls"));
        Reopen(options => options.FoldServerState = _ => throw new IOException("no opening"));
        Clock.Advance(TimeSpan.FromDays(1));

        await Fails(ErrorCodes.WriteFailed, () => Log.AppendAsync(new ToolCall("ls")));

        Assert.Equal([Home.ActiveFile], Home.Files);
        Assert.Contains("no opening", LogStatus.Of(Log.Site).Problem?.Message);
    }

    [Fact]
    public async Task Every_table_is_at_most_as_large_as_it_reckons()
    {
        Configure("""rules = [{ name = "watch", when = { result = "failure" }, count = 9, per = "user" }]""");
        await CreateKey(
            new() { PublicKey = "0xabc", MaxBalance = "1 ETH", AllowedContracts = ["0xA"], MaxUses = 9, ChainId = 1 });
        var call = new ToolCall("say \"\u0001\"")
        {
            Server = "服务",
            User = "u",
            Session = "s",
            Tier = Tier.Two,
            SessionKey = "k",
            AmountUsd = 1.5m,
        };
        var hook = new BeginOptions { Hook = new("s", "agent", "call", "shape", "route") };
        await Guard.DenyAsync((await Log.Port.BeginAsync(call, hook, default)).Intent.Id, "ana", "no");
        await Admit(call);
        await Guard.ApproveAsync(await Admit(call), "ana", ApprovalScope.Workspace);

        await Log.Committer.SubmitAsync(commit =>
        {
            var state = commit.State.Guard;
            AssertReckons(state.Open);
            AssertReckons(state.Reservations);
            AssertReckons(state.Approvals.Waiting);
            AssertReckons(state.Approvals.Approved);
            AssertReckons(state.Approvals.Grants);
            AssertReckons(state.Keys.Live);
            AssertReckons(state.Closed.Unheard);
            return true;
        });

        static void AssertReckons<T>(Table<T> table)
            where T : class => Assert.InRange(table.WriteMember(new JsonBuffer(), "", null).Length - 4, 1, table.Bytes);
    }

    private System.Text.Json.JsonElement Reached() => All("guard.cap_reached")[0];

    private async Task AssertRecordedAndStops(string cap)
    {
        Assert.Equal(cap, Reached().At("body.params.cap"));
        Assert.NotNull(Reached().At("guard.after"));
        await Guard.StopAsync("ana");
        await Refused(ErrorCodes.EmergencyStop, new ToolCall("ls"));
    }

    // As version 0.1.0 did, which had no cap on bytes.
    private long OpenPastTheGuard(Commit commit)
    {
        var draft = Log.Drafter.Prepare(new AuditEvent(), "tool.call", AuditResult.Pending);
        var reservation = new Reservation(draft.Id) { Key = "k", Usd = 1, Day = DailyBudget.DayOf(commit.Now), Tool = LongName };
        return ((IJournal)commit).Append(new GuardNote { Reservation = reservation }.On(draft)).Seq;
    }
}
