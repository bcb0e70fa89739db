using System.Runtime.ExceptionServices;
using Sealbook.Agents.Mcp;
using Sealbook.Cli.Platform;

namespace Sealbook.Cli.Commands;

/// <summary>A running MCP server, from its start until it has ended and its last line has reached the client.</summary>
internal sealed class McpServerProcess(ChildProcess child, ChildPipes pipes)
{
    // Clients follow SIGTERM with SIGKILL after about two seconds, and that one cannot be passed on.
    private static readonly TimeSpan TerminateGrace = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan ExitGrace = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(1);

    private Exception? _failure;

    public Peer Client { get; } = new(StandardStream.In, OutletTo(StandardStream.Out, () => { }));

    public Peer Server { get; } = new(pipes.Output, OutletTo(pipes.Input, pipes.CloseInput));

    /// <summary>Relays until the server has ended and every operation has its outcome.</summary>
    public Ending Serve(McpProxy proxy)
    {
        using var terminated = StopRequests.FromSupervisor(() => _ = KillLaterAsync());
        var exit = Task.Factory.StartNew(child.Wait, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        var (requests, answers) = (OnOwnThread(proxy.RelayClient), OnOwnThread(proxy.RelayServer));

        if (Task.WaitAny(answers, exit, proxy.Deserted) == 2)
        {
            EndUnlessItExits(exit);
        }

        WaitForLastWords(answers);
        proxy.CloseAsync().Await();
        _ = Server.Output.CloseAsync();
        EndUnlessItExits(exit);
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

    private void EndUnlessItExits(Task exit)
    {
        if (!exit.Wait(ExitGrace))
        {
            new ProcessTree(child).End(TerminateGrace);
        }
    }

    // Something that the server started may keep its output open long after it has gone.
    private void WaitForLastWords(Task answers)
    {
        long seen;
        do
        {
            seen = Server.Steps;
        }
        while (Task.WaitAny([answers], Silence) < 0 && (Server.Steps != seen || long.IsEvenInteger(seen)));
    }

    private async Task KillLaterAsync()
    {
        await Task.Delay(TerminateGrace);
        new ProcessTree(child).End(TimeSpan.Zero);
    }
}
