using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Sealbook.Platform;

/// <summary>Which file a path names now, and how long it is.</summary>
internal readonly record struct FileStamp(ulong Device, ulong Inode, long Length, int Mode, Owner Owner)
{
    public UnixFileMode Permissions => (UnixFileMode)(Mode & 0xFFF);

    public bool IsRegularFile => (Mode & 0xF000) == 0x8000;

    public bool IsPipe => (Mode & 0xF000) == 0x1000;

    /// <summary>Tells the file from any that takes its name while it exists.</summary>
    public string FileId => $"{Inode}";

    public bool IsSameFile(FileStamp other) => Device == other.Device && Inode == other.Inode;
}

/// <summary>The constants and calls that differ between operating systems.</summary>
internal abstract class Kernel
{
    private static readonly Kernel? Supported = Detect();

    public static Kernel Current =>
        Supported ?? throw new IOException("Sealbook runs on 64-bit Linux and macOS; on Windows, use WSL");

    /// <summary>O_CLOEXEC, so that a child inherits no lock, and O_NONBLOCK, so that a planted pipe cannot hang us.</summary>
    public abstract int BaseFlags { get; }

    public abstract int AppendFlag { get; }

    public abstract int NoFollowFlag { get; }

    public abstract int WouldBlockError { get; }

    /// <summary>Forces the file to stable storage. Returns 0 on success, like the calls below.</summary>
    public abstract int Sync(SafeFileHandle file);

    public abstract int Stat(string path, out FileStamp stamp);

    public abstract int Stat(SafeFileHandle file, out FileStamp stamp);

    /// <summary>Creates a file in an open folder, unless even a link has that name. Returns its descriptor.</summary>
    public abstract int CreateIn(SafeFileHandle folder, string name, UnixFileMode mode);

    /// <summary>Makes this thread of root's use files as another account. <see cref="ActAsRoot"/> must follow.</summary>
    public abstract bool TryActAs(Owner owner);

    public abstract void ActAsRoot();

    private static Kernel? Detect() => RuntimeInformation.ProcessArchitecture switch
    {
        Architecture.X64 or Architecture.Arm64 when OperatingSystem.IsLinux() => new LinuxKernel(),
        Architecture.X64 or Architecture.Arm64 when OperatingSystem.IsMacOS() => new MacKernel(),
        _ => null,
    };
}
