namespace Sealbook.Cli.Tests.Mcp;

/// <summary>Servers that a launcher starts, and that a timer keeps alive after their input has ended.</summary>
public sealed class ServerTreeTests : IDisposable
{
    private readonly Shell _shell = new();

    public ServerTreeTests() => Assert.SkipUnless(File.Exists("/proc/self/stat"), "A tree is found through /proc.");

    public void Dispose() => _shell.Dispose();

    [Theory]
    [InlineData("TERM", "npx", "--offline", "--no-update-notifier", "-c")]
    [InlineData("HUP", "sh", "-c")]
    [InlineData("TERM", "sh", "-c")]
    public async Task A_signal_reaches_the_server_behind_its_launcher(string signal, params string[] launcher)
    {
        const string OnSignal = "for (const name of ['SIGTERM', 'SIGHUP']) process.on(name, () => leave(name));";
        var proxy = await Start(OnSignal, [.. launcher, "node server.cjs; true"]);

        proxy.Signal(signal);

        await AssertEndsWithItsServer(proxy);
        Assert.Equal($"SIG{signal}", File.ReadAllText(_shell.PathOf("heard")));
    }

    [Fact]
    public async Task A_server_that_ignores_the_signal_is_killed_even_without_the_proxys_pipes()
    {
        var proxy = await Start("process.on('SIGHUP', () => {});", "sh", "-c", "node server.cjs </dev/null >/dev/null; true");

        proxy.Signal("HUP");

        await AssertEndsWithItsServer(proxy);
    }

    [Fact]
    public async Task A_server_whose_launcher_has_gone_is_found_by_its_pipes()
    {
        var proxy = await Start("", "sh", "-c", "exec 3<&0; node server.cjs >/dev/null & read -r line");

        proxy.Send("\n");

        await AssertEndsWithItsServer(proxy);
    }

    private async Task<Child> Start(string setUp, params string[] command)
    {
        File.WriteAllText(_shell.PathOf("server.cjs"), $$"""
            const fs = require('fs');
            const leave = (why) => { fs.writeFileSync('heard', why); process.exit(); };
            {{setUp}}
            setTimeout(() => {}, 200000);
            fs.writeFileSync('id.tmp', String(process.pid));
            fs.renameSync('id.tmp', 'id');
            """);
        var proxy = _shell.Start(["mcp", "--name", "timer", "--", .. command]);
        await Wait.Until(() => File.Exists(_shell.PathOf("id")));
        return proxy;
    }

    private async Task AssertEndsWithItsServer(Child proxy)
    {
        await Wait.Until(() => proxy.HasExited);

        // A process that has ended has no command line, even before it is reaped.
        var commandLine = _shell.Script("cat /proc/$(cat id)/cmdline").Out;
        Assert.DoesNotContain("server.cjs", commandLine);
        Assert.Equal("server.stopped", _shell.Events[^1].At("type"));
    }
}
