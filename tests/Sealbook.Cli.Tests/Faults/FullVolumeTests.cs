namespace Sealbook.Cli.Tests.Faults;

/// <summary>The log and its anchor are on a small file system, which only the test's own processes can see.</summary>
public sealed class FullVolumeTests : IDisposable
{
    // $1 and $2 are the flags of `run` and of `stop`. The command ends by itself, and well, if the stop does not reach it.
    private const string StopWhileFull = """
        set -u
        mkdir volume && mount -t tmpfs -o size=1m none volume || exit
        export XDG_DATA_HOME=$HOME/volume/data XDG_STATE_HOME=$HOME/volume/state
        await() { for _ in {1..1200}; do [ -s "$1" ] && return; sleep 0.05; done; exit 1; }

        if [ -n "$1" ]; then
            sealbook token create --role admin --name operator >token
            sealbook serve --listen 127.0.0.1:0 >address 2>server.err &
            trap "kill $!; wait" EXIT
            await address
            url=$(head -1 address | grep -o 'http://[0-9.:]*')
            set -- "${1/URL/$url}" "${2/URL/$url}"
        fi

        sealbook run $1 -- sh -c 'trap "echo yes >ended; exit 1" TERM; echo yes >started; sleep 70 & wait' >run.out 2>run.err &
        run=$!
        await started

        # The last page of the log has room until small records have filled it.
        cat /dev/zero >volume/filler 2>/dev/null
        while sealbook record <<<'{"tool":"t"}' &>/dev/null; do :; done

        sealbook stop $2 --reason "$(printf 'it runs away, %.0s' {1..10})" 2>stop.err
        echo "stop $?"
        await ended
        echo "recorded $(grep -c guard.stopped volume/data/sealbook/log/audit.jsonl)"

        rm volume/filler
        wait $run
        echo "run $?"
        sealbook run $1 -- true 2>next.err
        echo "next $?"
        echo "recorded $(grep -c guard.stopped volume/data/sealbook/log/audit.jsonl)"
        sealbook resume >/dev/null && sealbook run $1 -- true && sealbook verify >/dev/null
        """;

    private const string Served = "--server URL --token-file token";

    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Theory]
    [InlineData("", "")]
    [InlineData(Served, "")]
    [InlineData(Served, Served)]
    public void A_stop_ends_a_running_command_and_is_recorded_once_there_is_room(string runFlags, string stopFlags)
    {
        Assert.SkipUnless(_shell.Script("unshare -rm mount -t tmpfs none .").ExitCode == 0, "this account cannot mount a tmpfs");

        var ended = _shell.StartOther("unshare", "-rm", "bash", "-c", StopWhileFull, "bash", runFlags, stopFlags).Finish();

        Assert.Equal(["stop 3", "recorded 0", "run 125", "next 125", "recorded 1"], ended.Exits().Lines);
        Assert.Matches("No space left.*ended all the same", File.ReadAllText(_shell.PathOf("stop.err")));
        Assert.Contains(ErrorCodes.EmergencyStop, File.ReadAllText(_shell.PathOf("next.err")));
    }
}
