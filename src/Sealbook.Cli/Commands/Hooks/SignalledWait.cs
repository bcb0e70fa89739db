using Sealbook.Cli.Platform;
using Sealbook.Cli.Terminal;
using Sealbook.Guard;

namespace Sealbook.Cli.Commands;

/// <summary>
/// A hook's wait for a confirmation, which a signal withdraws. Signals are caught only once it starts, as setting that
/// up would slow every other hook.
/// </summary>
internal sealed class SignalledWait : IDisposable
{
    private readonly CancellationTokenSource _withdrawn = new();
    private SignalRelay? _signals;

    public CancellationToken Withdrawn => _withdrawn.Token;

    public void Start(AwaitedConfirmation awaited)
    {
        _signals = new SignalRelay();
        _signals.Cancelled.Register(_withdrawn.Cancel);
        Messages.Note(
            $"waiting for a confirmation; answer with `sealbook approve {awaited.Id}` or `sealbook deny {awaited.Id}`");
    }

    public void Dispose()
    {
        _signals?.Dispose();
        _withdrawn.Dispose();
    }
}
