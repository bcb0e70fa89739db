namespace Sealbook.Query.Tests;

public sealed class FollowerTests : IDisposable
{
    private readonly QueryLog _log = new();

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task A_follower_that_is_replaced_after_every_row_loses_and_repeats_nothing()
    {
        var early = await _log.BeginAsync("{'tool':'early'}");
        var follower = _log.Reader.Follow(RowFilter.Default);
        follower.Start(0);
        await _log.RecordAsync("{'tool':'a'}");
        var late = await _log.BeginAsync("{'tool':'late'}");
        await _log.FinishAsync(early);
        await _log.RecordAsync("{'tool':'b'}");
        var seen = new List<string>();

        for (var turn = 0; turn < 10; turn++)
        {
            var position = follower.Position;
            follower = _log.Reader.Follow(RowFilter.Default);
            follower.Resume(position);
            seen.AddRange(follower.Poll().Take(1).Select(row => $"{row.Event.Tool} {row.Event.Result}"));
            if (turn == 0)
            {
                await _log.FinishAsync(late);
                await _log.RotateAsync();
            }
        }

        Assert.Equal(["early Success", "a Success", "late Pending", "b Success", "late Success"], seen);
    }

    [Fact]
    public async Task A_position_in_another_log_is_refused()
    {
        using var other = new QueryLog();
        await Task.WhenAll(_log.RecordAsync("{'tool':'a'}"), other.RecordAsync("{'tool':'a'}"));
        var follower = other.Reader.Follow(RowFilter.Default);
        follower.Start(0);

        Assert.Throws<CursorException>(() => _log.Reader.Follow(RowFilter.Default).Resume(follower.Position));
    }
}
