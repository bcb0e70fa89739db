using System.Runtime.ExceptionServices;
using Sealbook.Agents.Mcp;
using Sealbook.Cli.Platform;

namespace Sealbook.Cli.Commands;

/// <summary>A running MCP server, from its start until it has ended and its last line has reached the client.</summary>
internal sealed class McpServerProcess(ProcessTree tree, ChildPipes pipes)
{
    // Clients follow SIGTERM with SIGKILL after about two seconds, and that one cannot be passed on.
    public static readonly TimeSpan TerminateGrace = TimeSpan.FromSeconds(1.5);

    private static readonly TimeSpan ExitGrace = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(1);

    private Exception? _failure;

    public Peer Client { get; } = new(StandardStream.In, OutletTo(StandardStream.Out, () => { }));

    public Peer Server { get; } = new(pipes.Output, OutletTo(pipes.Input, pipes.CloseInput));

    /// <summary>Relays until the server and all that it started have ended, and every operation has its outcome.</summary>
    public Ending Serve(McpProxy proxy)
    {
        var exit = Task.Factory.StartNew(tree.Root.Wait, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        var requests = OnOwnThread(proxy.RelayClient);
        var answers = OnOwnThread(proxy.RelayServer);
        _ = EndIfItOutstaysAsync(proxy.Deserted);

        Task.WaitAny(answers, exit);
        WaitForLastWords(answers);
        proxy.CloseAsync().Await();
        _ = Server.Output.CloseAsync();
        exit.Wait(ExitGrace);
        tree.End(TerminateGrace);
        _failure = requests.Exception?.InnerException ?? answers.Exception?.InnerException;
        return exit.Await();
    }

    /// <summary>Waits until the client has been sent everything, and throws whatever kept a line from being relayed.</summary>
    public void Finish()
    {
        Client.Output.CloseAsync().Await();
        if ((_failure ?? Client.Output.Failure) is { } failure)
        {
            ExceptionDispatchInfo.Throw(failure);
        }
    }

    private static Outlet OutletTo(StandardStream stream, Action close) => new(stream, () => stream.HasRoom, close);

    private static Task OnOwnThread(Action relay) =>
        Task.Factory.StartNew(relay, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private async Task EndIfItOutstaysAsync(Task deserted)
    {
        await deserted;
        await Task.Delay(ExitGrace);
        tree.End(TerminateGrace);
    }

    // Something that the server started may keep its output open long after it has gone.
    private void WaitForLastWords(Task answers)
    {
        while (!answers.IsCompleted)
        {
            var before = Server.Steps;
            Task.WaitAny([answers], Silence);
            var wasSilent = Server.Steps == before && long.IsOddInteger(before);
            if (wasSilent)
            {
                return;
            }
        }
    }
}
