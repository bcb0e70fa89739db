using Sealbook.Guard;

namespace Sealbook.Tests.Guard;

/// <summary>
/// Random histories of calls, outcomes, restarts and rotations, checked at every step against <see cref="GuardModel"/>.
/// </summary>
public sealed class GuardModelTests : GuardedLog
{
    private readonly List<GuardModel.Call> _calls = [];
    private readonly GuardModel _model;

    public GuardModelTests() => _model = new GuardModel(Clock.GetUtcNow);

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 8)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task Keys_counts_and_holds_agree_with_the_model(int seed)
    {
        Configure(GuardModel.Settings);
        var random = new Random(seed);
        for (var step = 0; step < 250; step++)
        {
            Clock.Advance(TimeSpan.FromSeconds(random.Next(120)));
            await Step(random);

            var status = await Guard.GetStatusAsync();
            Assert.Equal((_model.IsStopped, _model.IsReadOnly), (status.Stop is not null, status.ReadOnly is not null));
            Assert.Equal(_model.Pauses, status.Pauses.Select(pause => pause.Tool!).Order());
            Assert.Equal(
                _model.Keys.Select(key => (key.Key, key.Value.IsLive, key.Value.Spent, key.Value.Uses)).Order(),
                status.Keys.Select(key => (key.Id, key.EndedAt is null, key.DailySpentUsd, key.TotalUses)).Order());
        }

        var fired = All("guard.anomaly").Select(record => record.At("body.params.rule")).ToHashSet();
        Assert.Superset(new HashSet<string?> { "busy", "flaky", "rogue", "guard-bypassed" }, fired);
        Home.AssertIntact();
    }

    private Task Step(Random random) => random.Next(100) switch
    {
        < 8 when !_model.IsStopped => AddKey(),
        < 45 => Begin(random),
        < 73 when _calls.Count > 0 => Report(_calls[^random.Next(1, Math.Min(_calls.Count, 6) + 1)], random),
        < 76 => AbandonAll(),
        < 77 => Stop(),
        < 87 => Resume(),
        < 92 => ResumeTool(),
        < 95 => Log.RotateAsync(),
        _ => Restart(keepsCache: random.Next(3) > 0),
    };

    private async Task AddKey()
    {
        var key = await CreateKey(new SessionKeyOptions { Id = $"k{_model.Keys.Count}" });
        _model.Keys[key.Id] = new GuardModel.Key();
    }

    private async Task Begin(Random random)
    {
        var key = _model.Keys.Count > 0 && random.Next(3) > 0 ? $"k{_model.Keys.Count - 1}" : null;
        var call = new GuardModel.Call(random.GetItems(["edit", "edit", "pay", "pay", "rm"], 1)[0], $"u{random.Next(2)}", key)
        {
            Usd = key is null ? 0 : random.Next(45),
        };
        string? refusal = null;
        try
        {
            call.Id = await Admit(new ToolCall(call.Tool) { User = call.User, SessionKey = key, AmountUsd = call.Usd });
        }
        catch (RefusedException refused)
        {
            (call.Id, refusal) = (refused.Receipt.Id, refused.Code);
        }

        _model.Begin(call);
        _calls.Add(call);
        Assert.Equal(call.Refusal, refusal);
    }

    private async Task Report(GuardModel.Call call, Random random)
    {
        // Only under a key is an operation remembered for long after its caller has been heard.
        if (call is { IsHeard: true, Key: null })
        {
            return;
        }

        var succeeded = random.Next(5) > 1;
        decimal? usd = call.Key is not null && random.Next(4) == 0 ? random.Next(1, 70) : null;
        var outcome = new AuditEvent { Result = succeeded ? AuditResult.Success : AuditResult.Failure, AmountUsd = usd };

        await Log.Port.FinishAsync(call.Id, outcome, mayBeLate: true);

        _model.Report(call, succeeded, usd);
    }

    // The model has nothing to do: what was reserved stays, and the caller has still not been heard.
    private Task<bool> AbandonAll() => Log.Committer.SubmitAsync(commit =>
    {
        commit.Guard.Abandon(commit.State.Open.InOrder, "gone");
        return true;
    });

    private async Task Stop()
    {
        await Guard.StopAsync("ana");
        _model.Stop();
    }

    private async Task Resume()
    {
        await Guard.ResumeAsync("ana");
        _model.Resume();
    }

    private async Task ResumeTool() => Assert.Equal(_model.Pauses.Remove("edit"), await Guard.ResumeAsync("ana", "edit"));

    // The first start may write the cache, and the second then reads it.
    private async Task Restart(bool keepsCache)
    {
        await Log.DisposeAsync();
        if (!keepsCache)
        {
            Directory.CreateDirectory(Home.CacheFolder).Delete(recursive: true);
        }

        Reopen();
        Reopen();
    }
}
