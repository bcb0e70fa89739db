using System.Text;
using System.Text.RegularExpressions;
using Sealbook.Verification;

namespace Sealbook.Tests.Retention;

public sealed partial class FourHundredDaysTests
{
    [Fact]
    public async Task A_log_left_to_itself_verifies_every_day_keeps_what_it_must_and_forgets_the_rest()
    {
        using var home = new TestLog { HasBackgroundUpkeep = true };
        var clock = home.UseFakeClock();
        var (firstCheckpoint, overnight) = ("", default(string));

        for (var day = 0; day < 400; day++)
        {
            clock.SetUtcNow(TestLog.Day1.AddDays(day));
            await using (var log = home.Open())
            {
                overnight = await LiveADay(log, day, overnight);
                await log.MaintenanceIdle;
            }

            firstCheckpoint = day == 0 ? CheckpointOf(home) : firstCheckpoint;
            var report = home.Verify(new() { Checkpoint = firstCheckpoint });
            Assert.True(report.Verdict == Verdict.Intact, $"day {day}: {report.ToJson()}");
        }

        Assert.Equal("", home.Diagnostics);
        Assert.Equal(2, home.Records.Count(record => record.At("type") == "log.signer"));
        Assert.Equal(Verdict.Intact, home.Verify(new() { MinWholeDays = 30, MinKeepDays = 90 }).Verdict);
        var found = MarksInEveryFile(home.Folder);
        Assert.Equal(Enumerable.Range(0, 400), found["keptarg"]);
        Assert.Equal(Enumerable.Range(0, 400).Where(day => day % 10 == 0 || day >= 369), found["nightarg"]);
        Assert.Equal(Enumerable.Range(370, 30), found["plainarg"]);
        Assert.Equal(Enumerable.Range(310, 90), found["plaintool"]);
    }

    /// <summary>
    /// Returns the operation that is left open until the next day. One in ten of those ends with a transaction.
    /// </summary>
    private static async Task<string> LiveADay(AuditLog log, int day, string? overnight)
    {
        if (overnight is not null)
        {
            await log.FinishAsync(overnight, new AuditEvent { TxHash = day % 10 == 1 ? "0x1" : null });
        }

        await (day is 100 or 250 ? log.RotateSignerAsync() : Task.CompletedTask);
        await log.RunAsync(new ToolCall($"plaintool_{day}_", new { text = $"plainarg_{day}_" }), _ => Task.CompletedTask);
        await log.RunAsync(
            new ToolCall("pay", new { text = $"keptarg_{day}_" }),
            _ => Task.FromResult("0x2"),
            hash => new() { TxHash = hash });
        return (await log.BeginAsync(new ToolCall("night", new { text = $"nightarg_{day}_" }))).Id;
    }

    private static string CheckpointOf(TestLog home)
    {
        using var prover = home.Prover();
        return prover.Checkpoint;
    }

    private static ILookup<string, int> MarksInEveryFile(string folder) =>
        Directory
            .GetFiles(folder, "*", SearchOption.AllDirectories)
            .SelectMany(file => Mark().Matches(Encoding.Latin1.GetString(TestLog.ContentOf(file))))
            .Select(match => (Kind: match.Groups[1].Value, Day: int.Parse(match.Groups[2].Value)))
            .Distinct()
            .OrderBy(mark => mark.Day)
            .ToLookup(mark => mark.Kind, mark => mark.Day);

    [GeneratedRegex(@"(plaintool|plainarg|keptarg|nightarg)_(\d+)_")]
    private static partial Regex Mark();
}
