using Sealbook.Cli.Terminal;

namespace Sealbook.Cli.Commands;

/// <summary>Holds back compression and retention until it is disposed.</summary>
internal sealed class DeferredUpkeep : IDisposable
{
    private Action? _start;
    private volatile bool _isWanted;

    public void HoldBack(AuditLogOptions options)
    {
        _start = options.StartMaintenance;
        options.StartMaintenance = () => _isWanted = true;
    }

    public void Dispose()
    {
        try
        {
            if (_isWanted)
            {
                _start?.Invoke();
            }
        }
        catch (Exception error) when (error is IOException or System.ComponentModel.Win32Exception)
        {
            Messages.Warning($"compression and retention did not start: {error.Message}");
        }
    }
}
