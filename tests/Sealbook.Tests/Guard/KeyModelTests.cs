using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Reading;
using Sealbook.Writing;

namespace Sealbook.Tests.Guard;

/// <summary>Random histories, checked at every step against a plain model of keys and their budgets.</summary>
public sealed class KeyModelTests : GuardedLog
{
    private readonly Dictionary<string, ModelKey> _keys = [];
    private readonly List<(string Id, ModelKey Key, decimal Usd, DateTime Day, bool Waits)> _open = [];
    private bool _isStopped;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 12)];

    private DateTime Today => Clock.GetUtcNow().UtcDateTime.Date;

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task Keys_behave_as_the_model_does_through_restarts_rotation_and_retention(int seed)
    {
        Configure("""
            guard.confirm_timeout = "24h"
            retention.keep_days = 0
            """);
        var random = new Random(seed);
        for (var step = 0; step < 150; step++)
        {
            // Mostly a live key, so that histories go deep; otherwise any, or one that never was.
            var live = _keys.Where(pair => pair.Value.IsLive).Select(pair => pair.Key).ToList();
            var id = live.Count > 0 && random.Next(5) > 0 ? live[random.Next(live.Count)] : $"k{random.Next(_keys.Count + 1)}";
            await Step(random, id);

            var actual = (await Guard.GetStatusAsync()).Keys.OrderBy(key => key.Id);
            Assert.Equal(
                _keys.OrderBy(pair => pair.Key).Select(pair => pair.Value.Summary(pair.Key, Today)),
                actual.Select(key => (key.Id, key.Status, key.TotalUses, key.TotalSpentUsd, key.DailySpentUsd)));
        }

        Assert.True(_keys.Values.Count(key => key.Total > 0) >= 2, "the history was too shallow to show anything");
        Home.AssertIntact();
    }

    private Task Step(Random random, string id) => random.Next(100) switch
    {
        < 12 => Create(random.Next(4) == 0 ? id : $"k{_keys.Count}", random.Next(2) == 0 ? null : random.Next(2, 8)),
        < 50 => Begin(id, random.Next(0, 9000) / 100m, waits: random.Next(3) == 0),
        < 76 => _open.Count == 0 ? Task.CompletedTask : Close(random.Next(_open.Count), random.Next(3)),
        < 79 => End(id, SessionKeyStatus.Revoked, () => Guard.RevokeKeyAsync(id, "ana")),
        < 82 => Rotate(id, $"k{_keys.Count}"),
        < 88 => Pass(TimeSpan.FromHours(random.Next(1, 9))),
        < 90 => ToggleStop(),
        _ => _isStopped ? ToggleStop() : Disturb(random.Next(4)),
    };

    private async Task Create(string id, long? maxUses)
    {
        var attempt = () => CreateKey(new() { Id = id, MaxUses = maxUses });
        var code = _keys.ContainsKey(id) ? ErrorCodes.IllegalTransition : _isStopped ? ErrorCodes.EmergencyStop : null;
        await (code is null ? attempt() : Fails(code, attempt));
        _ = code is null && _keys.TryAdd(id, new ModelKey(maxUses, Clock.GetUtcNow().AddDays(1)));
    }

    private async Task Begin(string id, decimal usd, bool waits)
    {
        var (key, intent) = (_keys.GetValueOrDefault(id), Spend(usd, id, waits ? Tier.Two : null));
        if (_isStopped || key is not { IsLive: true })
        {
            await Refused(_isStopped ? ErrorCodes.EmergencyStop : ErrorCodes.SessionKeyRefused, intent);
        }
        else if (key.Spent.GetValueOrDefault(Today) + usd > 200 || key.Uses >= key.MaxUses)
        {
            await Refused(ErrorCodes.LimitReached, intent);
            Ended(key, SessionKeyStatus.Revoked);
        }
        else
        {
            _open.Add((await Admit(intent), key, usd, Today, waits));
            key.Charge(usd, 1, Today);
            key.Status = waits ? key.Status : SessionKeyStatus.Active;
        }
    }

    private async Task Close(int index, int how)
    {
        var (id, key, usd, day, waits) = _open[index];
        _open.RemoveAt(index);
        if (waits && how == 2)
        {
            await Guard.ApproveAsync(id, "ana");
            await (await WaitFor(id)).FinishAsync();
            (key.Status, key.Refusals) = (SessionKeyStatus.Active, 0);
        }
        else if (waits)
        {
            await Guard.DenyAsync(id, "ana");
            key.Charge(-usd, -1, day);
            Ended(++key.Refusals == 3 ? key : null, SessionKeyStatus.Revoked);
        }
        else
        {
            await Log.FinishAsync(id, new() { Result = how == 0 ? AuditResult.Failure : how == 1 ? AuditResult.Timeout : null });
            key.Charge(how == 0 ? -usd : 0, how == 0 ? -1 : 0, day);
        }
    }

    private async Task<bool> End(string id, SessionKeyStatus status, Func<Task> attempt)
    {
        var key = _keys.GetValueOrDefault(id);
        var code = key is null ? ErrorCodes.RecordNotFound : key.IsLive ? null : ErrorCodes.IllegalTransition;
        await (code is null ? attempt() : Fails(code, attempt));
        Ended(code is null ? key : null, status);
        return code is null;
    }

    private async Task Rotate(string id, string next)
    {
        if (await End(id, SessionKeyStatus.Rotated, () => Guard.RotateKeyAsync(id, "ana", next)))
        {
            _keys[next] = new ModelKey(_keys[id].MaxUses, Clock.GetUtcNow().AddDays(1));
            _keys[next].Spent[Today] = _keys[id].Spent.GetValueOrDefault(Today);
        }
    }

    private async Task Pass(TimeSpan time)
    {
        Clock.Advance(time);
        await Log.AppendAsync(new AuditEvent("tick"));
        _keys.Values.Where(key => key.Expiry <= Clock.GetUtcNow()).ToList().ForEach(key => Ended(key, SessionKeyStatus.Expired));
    }

    private async Task ToggleStop()
    {
        await ((_isStopped = !_isStopped) ? Guard.StopAsync("ana") : (Task)Guard.ResumeAsync("ana"));
        _keys.Values.Where(_ => _isStopped).ToList().ForEach(key => Ended(key, SessionKeyStatus.Revoked));
    }

    /// <summary>None of these may change the state, which must also be what the segment alone folds to.</summary>
    private async Task Disturb(int how)
    {
        // Retention closes what is open and not kept, as unknown, which leaves it spent.
        _open.RemoveAll(open => how == 0 && !open.Waits);
        await (how == 0 ? Log.RetainAsync() : how == 1 ? Log.RotateAsync() : Task.CompletedTask);
        var live = await StateAsync();
        await Log.DisposeAsync();
        if (how != 2 && Directory.Exists(Home.CacheFolder))
        {
            Directory.Delete(Home.CacheFolder, recursive: true);
        }

        Reopen();
        Assert.Equal(live, await StateAsync());
        Assert.Equal(live, LogState.Read(JsonText.Parse(System.Text.Encoding.UTF8.GetBytes(live))).WriteTo(new()).ToString());
        Assert.Equal(_keys.Count, SessionKeyHistory.Events(Log.Site, type: "key.created").Count());
    }

    private Task<string> StateAsync() => Log.Committer.SubmitAsync(commit => commit.State.WriteTo(new JsonBuffer()).ToString());

    private void Ended(ModelKey? key, SessionKeyStatus status)
    {
        if (key is { IsLive: true })
        {
            key.Status = status;
            _open.FindAll(open => open.Key == key && open.Waits).ForEach(open => key.Charge(-open.Usd, -1, open.Day));
            _open.RemoveAll(open => open.Key == key && open.Waits);
        }
    }

    private sealed class ModelKey(long? maxUses, DateTimeOffset expiry)
    {
        public long? MaxUses => maxUses;

        public DateTimeOffset Expiry => expiry;

        public SessionKeyStatus Status { get; set; }

        public int Refusals { get; set; }

        public long Uses { get; private set; }

        public decimal Total { get; private set; }

        public Dictionary<DateTime, decimal> Spent { get; } = [];

        public bool IsLive => Status is SessionKeyStatus.Created or SessionKeyStatus.Active;

        public void Charge(decimal usd, int uses, DateTime day) =>
            (Total, Uses, Spent[day]) = (Total + usd, Uses + uses, Spent.GetValueOrDefault(day) + usd);

        public (string, SessionKeyStatus, long, decimal, decimal) Summary(string id, DateTime today) =>
            (id, Status, Uses, Total, Spent.GetValueOrDefault(today));
    }
}
