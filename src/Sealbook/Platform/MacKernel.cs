using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Sealbook.Platform;

internal sealed partial class MacKernel : Kernel
{
    // Plain fsync on macOS stops at the drive's cache.
    private const int FullSync = 51;

    public override int BaseFlags => 0x1000000 | 0x4;

    public override int AppendFlag => 0x8;

    public override int NoFollowFlag => 0x100;

    public override int WouldBlockError => 35;

    // On Intel the unsuffixed stat calls use a layout with 32-bit inodes.
    private static bool IsIntel => RuntimeInformation.ProcessArchitecture == Architecture.X64;

    public override int Sync(SafeFileHandle file) => Control(file, FullSync);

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

        [FieldOffset(96)]
        public long Size;

        public readonly FileStamp Stamp => new(Device, Inode, Size, Mode);
    }
}
