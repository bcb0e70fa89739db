using System.Diagnostics;

namespace Sealbook.Platform;

/// <summary>
/// An <c>flock</c> on a folder itself. Unlike a lock file it cannot be deleted from under its holder, works on a
/// read-only copy, and ends with the process that holds it.
/// </summary>
internal sealed class FolderLock : IDisposable
{
    private const uint FirstPauseMicroseconds = 50;
    private const uint LongestPauseMicroseconds = 2000;

    private readonly OpenFile _folder;
    private readonly FileStamp _stamp;

    private FolderLock(OpenFile folder)
    {
        _folder = folder;
        _stamp = folder.Stamp;
    }

    /// <summary>False once the folder has been deleted or replaced, when the lock no longer excludes anyone.</summary>
    public bool IsCurrent => OpenFile.StampOf(_folder.Path)?.IsSameFile(_stamp) == true;

    /// <summary>Null when there is no such folder.</summary>
    public static FolderLock? Open(string path) => OpenFile.ForReading(path) is { } folder ? new FolderLock(folder) : null;

    /// <summary>The folder, locked. Null when someone else still holds it after the timeout.</summary>
    public static FolderLock? Enter(string path, TimeSpan timeout)
    {
        var held = Open(path) ?? throw new DirectoryNotFoundException($"{path} is gone");
        if (held.TryEnter(timeout))
        {
            return held;
        }

        held.Dispose();
        return null;
    }

    /// <summary>Polls, because a blocking <c>flock</c> has no deadline.</summary>
    public bool TryEnter(TimeSpan timeout, bool shared = false)
    {
        var started = Stopwatch.GetTimestamp();
        var operation = (shared ? Libc.LockShared : Libc.LockExclusive) | Libc.LockNoWait;
        for (var pause = FirstPauseMicroseconds; Libc.Lock(_folder.Handle, operation) != 0;)
        {
            if (Libc.LastError != Kernel.Current.WouldBlockError && Libc.LastError != Libc.Interrupted)
            {
                throw Libc.Failure("lock", _folder.Path);
            }

            if (Stopwatch.GetElapsedTime(started) >= timeout)
            {
                return false;
            }

            _ = Libc.SleepMicroseconds(pause);
            pause = Math.Min(pause + (pause / 4), LongestPauseMicroseconds);
        }

        return true;
    }

    public void Exit()
    {
        if (Libc.Lock(_folder.Handle, Libc.Unlock) != 0)
        {
            throw Libc.Failure("unlock", _folder.Path);
        }
    }

    /// <summary>Unlocks before closing: a child that was forked a moment ago still shares the descriptor.</summary>
    public void Dispose()
    {
        if (!_folder.Handle.IsClosed)
        {
            _ = Libc.Lock(_folder.Handle, Libc.Unlock);
            _folder.Dispose();
        }
    }
}
