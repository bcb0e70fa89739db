using Sealbook.Cli.Tests;

namespace Sealbook.Postgres.Tests;

/// <summary>A primary with an asynchronous standby, seen from the writer's machine.</summary>
public sealed class StandbyTests : IDisposable
{
    private const string Event = """{"tool":"honest"}""";

    private readonly Cluster _primary = new();
    private readonly Cluster _standby;
    private readonly Shell _shell = new();

    public StandbyTests() => _standby = _primary.AddStandby();

    private string Both => _primary.Url("postgres").Replace($":{_primary.Port}/", $":{_primary.Port},127.0.0.1:{_standby.Port}/");

    // By its own address, and by the one that the writer knows.
    private string[] WaysToStandby => [_standby.Url("postgres"), $"{Both}?target_session_attrs=standby"];

    [Fact]
    public void A_standby_that_lags_is_called_behind_and_a_cut_or_changed_log_is_never_called_intact()
    {
        Record();
        CatchUp();
        _standby.Sql("postgres", "select pg_wal_replay_pause()");
        Cluster.Await(() => _standby.Sql("postgres", "select pg_get_wal_replay_pause_state()") == "paused");
        Record();
        Assert.All(WaysToStandby, url => Assert.Contains("the standby is behind", _shell.Run("verify", url).Exits(2).Error));

        _standby.Sql("postgres", "select pg_wal_replay_resume()");
        CatchUp();
        Assert.All(WaysToStandby, url => Assert.Contains("reaches its anchor", _shell.Run("verify", url).Exits().Out));

        // So soon after the commit, the clocks cannot tell a cut from a lag.
        _primary.Sql("postgres", "delete from sealbook.chunks where start = (select max(start) from sealbook.chunks)");
        CatchUp();
        Assert.Contains("the log was cut", _shell.Run("verify", WaysToStandby[0]).Exits(2).Error);
        Assert.Contains("TAMPERED (truncated)", _shell.Run("verify", Both).Exits(1).Out);

        var anchor = Directory.GetFiles(Path.Combine(_shell.StateFolder, "anchors")).Single();
        File.SetLastWriteTimeUtc(anchor, DateTime.UtcNow.AddMinutes(-10));
        Assert.Contains("TAMPERED (truncated)", _shell.Run("verify", WaysToStandby[0]).Exits(1).Out);

        File.SetLastWriteTimeUtc(anchor, DateTime.UtcNow);
        _primary.Sql(
            "postgres", "update sealbook.chunks set lines = replace(encode(lines, 'escape'), 'honest', 'forged')::bytea");
        CatchUp();
        Assert.Contains("TAMPERED (altered)", _shell.Run("verify", WaysToStandby[1]).Exits(1).Out);
    }

    public void Dispose()
    {
        _shell.Dispose();
        _standby.Dispose();
        _primary.Dispose();
    }

    private void Record() => _shell.Pipe(Event, "record", "--store", Both).Exits();

    private void CatchUp()
    {
        var position = _primary.Sql("postgres", "select pg_current_wal_flush_lsn()::text");
        Cluster.Await(() => _standby.Sql("postgres", $"select pg_last_wal_replay_lsn() >= '{position}'") == "True");
    }
}
