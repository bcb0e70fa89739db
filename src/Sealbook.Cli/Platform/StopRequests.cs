using System.Runtime.InteropServices;

namespace Sealbook.Cli.Platform;

/// <summary>Hears requests that this process end, until it is disposed.</summary>
internal sealed class StopRequests : IDisposable
{
    private readonly PosixSignalRegistration[] _registrations;

    private StopRequests(Action<PosixSignalContext> heard, params PosixSignal[] signals) =>
        _registrations = Array.ConvertAll(signals, signal => PosixSignalRegistration.Create(signal, heard));

    /// <summary>On Ctrl-C or a supervisor's request. The process lives on if <paramref name="takeOver"/> returns true.</summary>
    public static StopRequests Handle(Func<bool> takeOver) =>
        new(request => request.Cancel = takeOver(), PosixSignal.SIGINT, PosixSignal.SIGTERM);

    /// <summary>Tidies up before Ctrl-C or a supervisor's request takes its course.</summary>
    public static StopRequests BeforeEnding(Action tidy) => new(_ => tidy(), PosixSignal.SIGINT, PosixSignal.SIGTERM);

    public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());
}
