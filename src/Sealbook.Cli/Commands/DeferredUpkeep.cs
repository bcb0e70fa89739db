using Sealbook.Cli.Terminal;

namespace Sealbook.Cli.Commands;

/// <summary>Holds back compression and retention until it is disposed.</summary>
internal sealed class DeferredUpkeep : IDisposable
{
    private readonly Action? _start;
    private volatile bool _isWanted;

    public DeferredUpkeep(AuditLogOptions options)
    {
        _start = options.StartMaintenance;
        options.StartMaintenance = () => _isWanted = true;
    }

    public void Dispose()
    {
        try
        {
            (_isWanted ? _start : null)?.Invoke();
        }
        catch (Exception error) when (error is IOException or System.ComponentModel.Win32Exception)
        {
            Messages.Warning($"compression and retention did not start: {error.Message}");
        }
    }
}
