namespace Sealbook.Query.Tests;

public sealed class StatsTests : IDisposable
{
    private readonly QueryLog _log = new();

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task It_counts_the_last_seven_days_unless_given_a_period()
    {
        await _log.RecordAsync("{'tool':'old'}");
        _log.Clock.Advance(TimeSpan.FromDays(8));
        await _log.RecordAsync("{'tool':'a','tier':2,'user':'ana'}", "{'tool':'b','tier':'none','result':'denied'}");
        _log.Clock.Advance(TimeSpan.FromDays(2));
        await _log.RecordAsync("{'tool':'b','tier':2}");

        var stats = _log.Reader.Stats();

        Assert.Equal([new("success", 2, 66.7m), new Share("denied", 1, 33.3m)], stats.ByResult);
        Assert.Equal([new("2", 2, 66.7m), new Share("none", 1, 33.3m)], stats.ByTier);
        Assert.Equal(["b", "a", "ana"], stats.TopTools.Concat(stats.TopUsers).Select(share => share.Name));
        Assert.Equal(
            [("2026-01-13", 2), ("2026-01-14", 0), ("2026-01-15", 1L)],
            stats.Activity.Select(day => (day.Name, day.Count)));
        Assert.Equal(4, _log.Reader.Stats(_log.Filter("since=30d")).Total);
    }

    [Fact]
    public async Task Money_counts_once_and_only_when_it_moved()
    {
        var paid = await _log.BeginAsync("{'tool':'pay','amountUsd':0.1}");
        await _log.FinishAsync(paid, "{'txHash':'0x1','gasUsed':21000,'gasUsd':0.01}");
        await _log.RecordOwnAsync("{'type':'key.used','sessionKey':'k','amountUsd':0.1,'txHash':'0x1'}");
        await _log.RecordAsync(
            "{'tool':'pay','amountUsd':0.2}",
            "{'tool':'pay','amountUsd':50,'result':'denied'}",
            "{'tool':'pay','amountUsd':60,'result':'failure','txHash':'0x2','gasUsed':100,'gasUsd':0.02}",
            "{'tool':'pay','amountUsd':70,'result':'pending'}",
            "{'type':'approval.granted','amountUsd':80}");

        var stats = _log.Reader.Stats();

        Assert.Equal(
            (0.3m, 70m, 2, 21100m, 0.03m),
            (stats.AmountUsd, stats.UnsettledUsd, stats.Transactions, stats.GasUsed, stats.GasUsd));
    }

    [Fact]
    public async Task Absurd_amounts_and_times_do_not_break_it()
    {
        await _log.RecordAsync(
            "{'tool':'a','amountUsd':7e28,'at':'0001-01-01T00:00:00Z'}",
            "{'tool':'a','amountUsd':7e28,'at':'9999-12-31T23:59:59Z'}");

        var stats = _log.Reader.Stats(_log.Filter("since=all"));

        Assert.Equal((decimal.MaxValue, "year", 2), (stats.AmountUsd, stats.ActivityUnit, stats.Activity.Count));
    }

    [Fact]
    public async Task A_key_is_active_until_it_ends_or_expires_however_old_it_is()
    {
        await using (var log = _log.Open())
        {
            await Create(log, "old", days: 300);
            await Create(log, "revoked", days: 300);
            await Create(log, "expired", days: 1);
            _log.Clock.Advance(TimeSpan.FromDays(10));
            await log.Guard.RevokeKeyAsync("revoked", "ana");
            await Create(log, "new", days: 1);
        }

        await _log.RecordOwnAsync("{'type':'key.revoked','sessionKey':'old'}", source: "owliabot");
        await _log.RecordOwnAsync("{'type':'key.used','sessionKey':'old'}", source: "owliabot");
        await _log.RecordOwnAsync("{'type':'key.created','sessionKey':'live'}", source: "owliabot");

        var stats = _log.Reader.Stats();

        Assert.Equal((3, 2, 2), (stats.KeysActive, stats.KeysCreated, stats.KeysRevoked));

        static Task Create(AuditLog log, string id, int days) =>
            log.Guard.CreateKeyAsync(new() { Id = id, Ttl = TimeSpan.FromDays(days) }, "ana");
    }

    [Fact]
    public async Task A_call_counts_once_among_the_tools_and_a_negative_amount_takes_nothing_away()
    {
        await using (var log = _log.Open())
        {
            await log.Guard.CreateKeyAsync(new() { Id = "k" }, "ana");
            await log.RunAsync(new ToolCall("pay") { SessionKey = "k", AmountUsd = 5 }, _ => Task.CompletedTask);
        }

        await _log.RecordAsync("{'tool':'refund','amountUsd':-4}");

        var stats = _log.Reader.Stats();

        Assert.Equal((5, 1), (stats.AmountUsd, stats.TopTools.Single(tool => tool.Name == "pay").Count));
    }
}
