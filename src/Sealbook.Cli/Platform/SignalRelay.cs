using System.Runtime.InteropServices;
using Sealbook.Platform;

namespace Sealbook.Cli.Platform;

/// <summary>
/// Keeps this process alive to record the outcome, and passes the signals that it gets on to its child.
/// Before there is a child, a signal cancels the start instead.
/// </summary>
internal sealed class SignalRelay : IDisposable
{
    private readonly Lock _gate = new();
    private readonly CancellationTokenSource _cancelled = new();
    private readonly List<PosixSignalRegistration> _registrations;
    private Action<int>? _passOn;

    public SignalRelay() => _registrations =
    [
        .. new[] { Posix.Hangup, Posix.Interrupt, Posix.Quit, Posix.Terminate, Posix.Alarm, Posix.User1, Posix.User2 }
            .Select(signal => PosixSignalRegistration.Create((PosixSignal)signal, context => context.Cancel = Relay(signal))),
    ];

    public CancellationToken Cancelled => _cancelled.Token;

    /// <summary>The last signal that this process got.</summary>
    public int? Received { get; private set; }

    /// <summary>Starts the child unless a signal has come, with no gap in which one could be lost.</summary>
    public ChildProcess Start(IReadOnlyList<byte[]> command)
    {
        lock (_gate)
        {
            ThrowIfSignalled();
            var child = ChildProcess.Start(command);
            _passOn = child.Signal;
            return child;
        }
    }

    /// <summary>
    /// The same for a command that may be a launcher, which often dies of a signal without passing it on. A request to end
    /// goes to the whole tree, and after SIGTERM or SIGHUP whatever outlasts the grace is killed.
    /// </summary>
    public ProcessTree StartTree(IReadOnlyList<byte[]> command, ChildPipes pipes, TimeSpan grace)
    {
        lock (_gate)
        {
            ThrowIfSignalled();
            var tree = new ProcessTree(ChildProcess.Start(command, pipes), pipes);
            _passOn = signal => PassOn(signal, tree, grace);
            return tree;
        }
    }

    /// <summary>A shell script stops on Ctrl-C only if its command died of it, so this process does as its child did.</summary>
    public static void MirrorKeyboardInterrupt(Ending ending)
    {
        if (ending.Signal == Posix.Interrupt && IsInForeground())
        {
            Posix.SetSignalAction(Posix.Interrupt, Posix.DefaultAction);
            _ = Posix.Kill(Environment.ProcessId, Posix.Interrupt);
        }
    }

    public void Dispose()
    {
        _registrations.ForEach(registration => registration.Dispose());
        _cancelled.Dispose();
    }

    private static bool IsInForeground()
    {
        var terminal = Libc.Open("/dev/tty", Kernel.Current.BaseFlags);
        var isForeground = terminal >= 0 && Posix.ForegroundGroup(terminal) == Posix.OwnGroup();
        _ = Posix.Close(terminal);
        return isForeground;
    }

    private static void PassOn(int signal, ProcessTree tree, TimeSpan grace)
    {
        switch (signal)
        {
            case Posix.Terminate or Posix.Hangup:
                new Thread(() => tree.End(grace, signal)) { IsBackground = true }.Start();
                break;
            case Posix.Interrupt or Posix.Quit:
                tree.Signal(signal);
                break;
            default:
                tree.Root.Signal(signal);
                break;
        }
    }

    private void ThrowIfSignalled()
    {
        if (Received is not null)
        {
            throw new OperationCanceledException();
        }
    }

    private bool Relay(int signal)
    {
        lock (_gate)
        {
            Received = signal;
            if (_passOn is null)
            {
                _ = _cancelled.CancelAsync();
            }
            else if (signal is not (Posix.Interrupt or Posix.Quit) || !IsInForeground())
            {
                // The terminal sends those two to the child itself, and a second Ctrl-C often means "do not clean up".
                _passOn(signal);
            }
        }

        return true;
    }
}
