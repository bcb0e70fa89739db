using System.Diagnostics;
using Sealbook.Cli.Platform;

namespace Sealbook.Cli.Terminal;

/// <summary>A bar on stderr. It appears only on a terminal, only once the work has taken a while, and leaves no trace.</summary>
internal sealed class ProgressBar(string label) : IProgress<double>, IDisposable
{
    private const int Width = 30;
    private const string ClearLine = "\r\e[K";

    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(100);

    private readonly Lock _gate = new();
    private long _drawnAt = Stopwatch.GetTimestamp();
    private bool _isShown;

    public static ProgressBar? OnTerminal(string label) =>
        StandardStream.Error.IsTerminal && GlobalOptions.Variable("TERM") != "dumb" ? new ProgressBar(label) : null;

    public void Report(double value)
    {
        lock (_gate)
        {
            if (Stopwatch.GetElapsedTime(_drawnAt) >= Refresh)
            {
                var filled = (int)(Math.Clamp(value, 0, 1) * Width);
                Messages.Write(
                    $"{ClearLine}{label} {new string('█', filled)}{new string('░', Width - filled)} {(int)(value * 100),3}%");
                (_drawnAt, _isShown) = (Stopwatch.GetTimestamp(), true);
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            Messages.Write(_isShown ? ClearLine : "");
            _isShown = false;
        }
    }
}
