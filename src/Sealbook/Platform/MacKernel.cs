using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Sealbook.Platform;

internal sealed partial class MacKernel : Kernel
{
    // Plain fsync on macOS stops at the drive's cache.
    private const int FullSync = 51;

    // How a file system, such as SMB, says that it has no such request.
    private const int InvalidArgument = 22;
    private const int UnknownControl = 25;
    private const int NotSupported = 45;
    private const int OperationNotSupported = 102;

    private const int WriteNewFile = 0x1 | 0x200 | 0x800;

    // KAUTH_UID_NONE and KAUTH_GID_NONE, which return a thread to its process's account.
    private const uint ProcessAccount = uint.MaxValue - 100;

    public override int BaseFlags => 0x1000000 | 0x4;

    public override int AppendFlag => 0x8;

    public override int NoFollowFlag => 0x100;

    public override int WouldBlockError => 35;

    // On Intel the unsuffixed stat calls use a layout with 32-bit inodes.
    private static bool IsIntel => RuntimeInformation.ProcessArchitecture == Architecture.X64;

    /// <summary>
    /// Falls back to a plain fsync only where a full one is not offered. After any other failure a second try could
    /// succeed without the lost pages.
    /// </summary>
    public static int SyncOrFallBack(Func<int> full, Func<int> plain)
    {
        var result = full();
        var isNotOffered = result != 0
            && Libc.LastError is InvalidArgument or UnknownControl or NotSupported or OperationNotSupported;
        return isNotOffered ? plain() : result;
    }

    public override int Sync(SafeFileHandle file) => SyncOrFallBack(() => Control(file, FullSync), () => Libc.Sync(file));

    public override int CreateIn(SafeFileHandle folder, string name, UnixFileMode mode) => IsIntel
        ? OpenIn(folder, name, WriteNewFile | BaseFlags, mode)
        : OpenInOnStack(folder, name, WriteNewFile | BaseFlags, 0, 0, 0, 0, 0, (nint)mode);

    public override bool TryActAs(Owner owner) => SetThreadAccount(owner.User, owner.Group) == 0;

    public override void ActAsRoot() => _ = SetThreadAccount(ProcessAccount, ProcessAccount);

    public override int Stat(string path, out FileStamp stamp)
    {
        var result = IsIntel ? StatIntel(path, out var status) : StatArm(path, out status);
        stamp = status.Stamp;
        return result;
    }

    public override int Stat(SafeFileHandle file, out FileStamp stamp)
    {
        var result = IsIntel ? StatIntel(file, out var status) : StatArm(file, out status);
        stamp = status.Stamp;
        return result;
    }

    [LibraryImport("libc", EntryPoint = "fcntl", SetLastError = true)]
    private static partial int Control(SafeFileHandle file, int command);

    [LibraryImport("libc", EntryPoint = "openat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int OpenIn(SafeFileHandle folder, string name, int flags, UnixFileMode mode);

    // Apple's ARM processors pass variable arguments on the stack, which starts after eight registers.
    [LibraryImport("libc", EntryPoint = "openat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int OpenInOnStack(
        SafeFileHandle folder, string name, int flags, nint x3, nint x4, nint x5, nint x6, nint x7, nint mode);

    [LibraryImport("libc", EntryPoint = "pthread_setugid_np")]
    private static partial int SetThreadAccount(uint user, uint group);

    [LibraryImport("libc", EntryPoint = "stat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int StatArm(string path, out Status status);

    [LibraryImport("libc", EntryPoint = "stat$INODE64", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int StatIntel(string path, out Status status);

    [LibraryImport("libc", EntryPoint = "fstat", SetLastError = true)]
    private static partial int StatArm(SafeFileHandle file, out Status status);

    [LibraryImport("libc", EntryPoint = "fstat$INODE64", SetLastError = true)]
    private static partial int StatIntel(SafeFileHandle file, out Status status);

    [StructLayout(LayoutKind.Explicit, Size = 144)]
    private struct Status
    {
        [FieldOffset(0)]
        public uint Device;

        [FieldOffset(4)]
        public ushort Mode;

        [FieldOffset(8)]
        public ulong Inode;

        [FieldOffset(16)]
        public uint User;

        [FieldOffset(20)]
        public uint Group;

        [FieldOffset(96)]
        public long Size;

        public readonly FileStamp Stamp => new(Device, Inode, Size, Mode, new Owner(User, Group));
    }
}
