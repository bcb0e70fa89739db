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

    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(2);

    private long _passedAt;
    private FolderLock? _main;
    private FolderLock? _turnstile;

    /// <summary>False when the folder does not exist.</summary>
    /// <exception cref="TimeoutException">Someone else still holds the lock.</exception>
    public bool Enter(TimeSpan timeout, bool shared = false)
    {
        var started = Stopwatch.GetTimestamp();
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

    /// <summary>
    /// Takes a free lock again without the turnstile, which saves a busy writer three system calls. That works only just
    /// after <see cref="Enter"/>, so others still get their turn, and a folder that was replaced is still noticed.
    /// </summary>
    public bool TryReenter() => Stopwatch.GetElapsedTime(_passedAt) < Turn && _main?.TryEnter(TimeSpan.Zero) == true;

    public void Exit() => _main?.Exit();

    public void Dispose()
    {
        _main?.Dispose();
        _turnstile?.Dispose();
        (_main, _turnstile) = (null, null);
    }
}
