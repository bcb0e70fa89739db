using Sealbook.Guard;

namespace Sealbook.Tests.Guard;

public sealed class DailyBudgetTests : GuardedLog
{
    /// <summary>Each step is a day from the first, an amount, and the budget of $100 that is spent after it.</summary>
    [Theory]
    [InlineData("0:40=40 300:10=10 0:10=60 1:90=90 2:90=90")]
    [InlineData("0:40=40 300:60=60 1:90=90 2:90=90")]
    [InlineData("0:40=40 300:1=1 301:1=1 0:1=42 1:90=90")]
    [InlineData("0:40=40 3:10=10 0:10=60 1:90=90 2:90=90 3:80=90")]
    [InlineData("0:40=40 5:60=60 2:30=90 3:90=90")]
    [InlineData("0:40=40 1:50=50 0:10=60 1:10=70")]
    [InlineData("0:40=40 -10:10=50 -9:10=60 0:10=70")]
    [InlineData("0:40=40 -400:30=70 0:10=80 1:90=90")]
    public async Task A_budget_follows_the_right_clock_again_and_setting_it_back_gains_nothing(string steps)
    {
        await CreateKey(new() { DailyLimitUsd = 100, Ttl = TimeSpan.FromDays(365) });
        foreach (var step in steps.Split(' ').Select(step => Array.ConvertAll(step.Split(':', '='), int.Parse)))
        {
            SetDay(step[0]);

            await Run(Spend(step[1]));

            Assert.Equal(step[2], (await Key()).DailySpentUsd);
        }
    }

    [Fact]
    public async Task A_key_that_was_created_years_ahead_still_gets_a_budget_for_each_day()
    {
        SetDay(1500);
        await CreateKey(new() { DailyLimitUsd = 100 });

        for (var day = 0; day < 3; day++)
        {
            SetDay(day);
            await Run(Spend(90));
        }

        Assert.Equal(SessionKeyStatus.Active, (await Key()).Status);
    }

    [Theory]
    [InlineData("finish", 200)]
    [InlineData("finish", 1500)]
    [InlineData("record", 1500)]
    [InlineData("begin", 1500)]
    public async Task One_write_with_the_clock_far_past_its_expiry_does_not_end_a_key(string write, int day)
    {
        await CreateKey(new() { DailyLimitUsd = 100, Ttl = TimeSpan.FromDays(30) });
        var id = await Admit(Spend(60));

        SetDay(day);
        await (write switch
        {
            "finish" => Log.FinishAsync(id, new AuditEvent()),
            "record" => Log.AppendAsync(Spend(1)),
            _ => (Task)Refused(ErrorCodes.SessionKeyRefused, Spend(1)),
        });

        SetDay(0);
        Assert.InRange((await Key()).DailySpentUsd, 60, 61);
        SetDay(1);
        await Run(Spend(90));
        SetDay(2);
        await Run(Spend(90));
        SetDay(1);
        await Refused(ErrorCodes.LimitReached, Spend(90));
    }

    [Fact]
    public async Task A_key_that_really_expired_years_ago_is_recorded_as_such_with_the_next_one()
    {
        await CreateKey();
        SetDay(1500);

        await CreateKey(new() { Id = "next" });

        Assert.Equal("k", Only("key.expired").At("sessionKey"));
    }

    private void SetDay(int day)
    {
        Home.UseFakeClock(TestLog.Day1.AddDays(day));
        Reopen();
    }
}
