using System.Diagnostics;
using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>
/// The lock on a log folder. <c>flock</c> is not fair, so a busy writer would take it again before a waiting one woke.
/// Everyone therefore passes a turnstile first: a lock on <c>cache/</c>, held only while waiting.
/// </summary>
internal sealed class CommitLock(LogFolder folder) : IDisposable
{
    // The turnstile only orders those who wait, so one who is stuck in it must not stop the others.
    private static readonly TimeSpan TurnstilePatience = TimeSpan.FromMilliseconds(250);

    // A writer that passed the turnstile this recently goes straight to the lock, which saves it two system calls.
    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(2);

    private long _passedAt;
    private FolderLock? _main;
    private FolderLock? _turnstile;

    /// <summary>False when the folder does not exist.</summary>
    /// <exception cref="TimeoutException">Someone else still holds the lock.</exception>
    public bool Enter(TimeSpan timeout, bool shared = false)
    {
        var started = Stopwatch.GetTimestamp();
        if (_main is { } held && Stopwatch.GetElapsedTime(_passedAt, started) < Turn && held.TryEnter(TimeSpan.Zero, shared))
        {
            if (held.IsCurrent)
            {
                return true;
            }

            Dispose();
        }

        while ((_main ??= FolderLock.Open(folder.Root)) is { } main)
        {
            _turnstile ??= FolderLock.Open(folder.Cache);
            var isFirstInLine = _turnstile?.TryEnter(timeout < TurnstilePatience ? timeout : TurnstilePatience) == true;
            var entered = main.TryEnter(timeout - Stopwatch.GetElapsedTime(started), shared);
            if (isFirstInLine)
            {
                _turnstile!.Exit();
            }

            if (!entered)
            {
                throw new TimeoutException();
            }

            if (main.IsCurrent)
            {
                _passedAt = Stopwatch.GetTimestamp();
                return true;
            }

            Dispose();
        }

        return false;
    }

    public void Exit() => _main?.Exit();

    public void Dispose()
    {
        _main?.Dispose();
        _turnstile?.Dispose();
        (_main, _turnstile) = (null, null);
    }
}
