using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Sealbook.Platform;

internal sealed partial class LinuxKernel : Kernel
{
    private const int WorkingFolder = -100;
    private const int EmptyPath = 0x1000;
    private const int WriteNewFile = 0x1 | 0x40 | 0x80;
    private const uint NoChange = uint.MaxValue;

    // No timestamps: asking for them makes the kernel stamp the next write finely, which costs it a journal entry.
    private const uint TypeModeOwnerInodeAndSize = 0x1 | 0x2 | 0x8 | 0x10 | 0x100 | 0x200;

    public override int BaseFlags => 0x80000 | 0x800;

    public override int AppendFlag => 0x400;

    public override int NoFollowFlag => RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? 0x8000 : 0x20000;

    public override int WouldBlockError => 11;

    public override int Sync(SafeFileHandle file) => Libc.Sync(file);

    public override int Stat(string path, out FileStamp stamp) => Stat(WorkingFolder, path, 0, out stamp);

    public override int Stat(SafeFileHandle file, out FileStamp stamp) =>
        Stat((int)file.DangerousGetHandle(), "", EmptyPath, out stamp);

    public override int CreateIn(SafeFileHandle folder, string name, UnixFileMode mode) =>
        OpenIn(folder, name, WriteNewFile | BaseFlags, mode);

    // These calls report no failure. Each returns the id that was in force before it.
    public override bool TryActAs(Owner owner)
    {
        _ = SetFileGroup(owner.Group);
        _ = SetFileUser(owner.User);
        return SetFileUser(NoChange) == owner.User;
    }

    public override void ActAsRoot()
    {
        _ = SetFileUser(0);
        _ = SetFileGroup(OwnGroup());
    }

    private static int Stat(int folder, string path, int flags, out FileStamp stamp)
    {
        var result = Statx(folder, path, flags, TypeModeOwnerInodeAndSize, out var status);
        stamp = new FileStamp(status.Device, status.Inode, status.Size, status.Mode, new Owner(status.User, status.Group));
        return result;
    }

    [LibraryImport("libc", EntryPoint = "openat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int OpenIn(SafeFileHandle folder, string name, int flags, UnixFileMode mode);

    [LibraryImport("libc", EntryPoint = "setfsuid")]
    private static partial uint SetFileUser(uint id);

    [LibraryImport("libc", EntryPoint = "setfsgid")]
    private static partial uint SetFileGroup(uint id);

    [LibraryImport("libc", EntryPoint = "getegid")]
    private static partial uint OwnGroup();

    [LibraryImport("libc", EntryPoint = "statx", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, uint mask, out Status status);

    /// <summary><c>struct statx</c>, which has one layout on every architecture.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct Status
    {
        [FieldOffset(20)]
        public uint User;

        [FieldOffset(24)]
        public uint Group;

        [FieldOffset(28)]
        public ushort Mode;

        [FieldOffset(32)]
        public ulong Inode;

        [FieldOffset(40)]
        public long Size;

        [FieldOffset(136)]
        public ulong Device;
    }
}
