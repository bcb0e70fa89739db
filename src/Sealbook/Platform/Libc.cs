using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Sealbook.Platform;

/// <summary>
/// The system calls that Linux and macOS share. .NET's own wrappers hide a failed fsync and never set O_APPEND.
/// </summary>
internal static unsafe partial class Libc
{
    public const int NoSuchFile = 2;
    public const int Interrupted = 4;
    public const int InUse = 16;
    public const int AlreadyThere = 17;
    public const int OtherDevice = 18;
    public const int NotAFolder = 20;

    public const int ReadWriteAndEnter = 4 | 2 | 1;

    public const int LockShared = 1;
    public const int LockExclusive = 2;
    public const int LockNoWait = 4;
    public const int Unlock = 8;

    public static int LastError => Marshal.GetLastPInvokeError();

    public static IOException Failure(string action, string path) => Failure(action, path, LastError);

    public static IOException Failure(string action, string path, int error) =>
        new($"cannot {action} {path}: {Marshal.GetPInvokeErrorMessage(error)}{HomeFolder.AdviceFor(path)}");

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    public static partial nint Write(SafeFileHandle file, ReadOnlySpan<byte> bytes, nint count);

    [LibraryImport("libc", EntryPoint = "pwrite", SetLastError = true)]
    public static partial nint WriteAt(SafeFileHandle file, ReadOnlySpan<byte> bytes, nint count, long offset);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    public static partial int Sync(SafeFileHandle file);

    [LibraryImport("libc", EntryPoint = "ftruncate", SetLastError = true)]
    public static partial int Truncate(SafeFileHandle file, long length);

    [LibraryImport("libc", EntryPoint = "rename", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Rename(string from, string to);

    [LibraryImport("libc", EntryPoint = "renameat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int RenameIn(SafeFileHandle fromFolder, string from, SafeFileHandle toFolder, string to);

    [LibraryImport("libc", EntryPoint = "mkdirat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int CreateFolderIn(SafeFileHandle folder, string name, UnixFileMode mode);

    [LibraryImport("libc", EntryPoint = "symlinkat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int CreateLinkIn(string target, SafeFileHandle folder, string name);

    [LibraryImport("libc", EntryPoint = "fchmodat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetModeIn(SafeFileHandle folder, string name, UnixFileMode mode, int flags);

    [LibraryImport("libc", EntryPoint = "fchmod", SetLastError = true)]
    public static partial int SetMode(SafeFileHandle file, UnixFileMode mode);

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    public static partial int Lock(SafeFileHandle file, int operation);

    [LibraryImport("libc", EntryPoint = "getentropy", SetLastError = true)]
    public static partial int GetEntropy(Span<byte> bytes, nuint count);

    [LibraryImport("libc", EntryPoint = "usleep")]
    public static partial int SleepMicroseconds(uint count);

    [LibraryImport("libc", EntryPoint = "access", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Access(string path, int mode);

    /// <summary>The path with every link resolved, or null when it does not exist.</summary>
    public static string? RealPath(string path)
    {
        var resolved = stackalloc byte[4096];
        return RealPath(path, resolved) == 0 ? null : Marshal.PtrToStringUTF8((nint)resolved);
    }

    [LibraryImport("libc", EntryPoint = "realpath", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint RealPath(string path, byte* resolved);
}
