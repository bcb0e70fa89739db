using Microsoft.Win32.SafeHandles;

namespace Sealbook.Platform;

/// <summary>An account and a group.</summary>
internal readonly record struct Owner(uint User, uint Group)
{
    public bool IsRoot => User == 0;
}

/// <summary>
/// The account that must own what root creates in its folder, or be locked out of it. The thread acts as that account for
/// the moment of creation. So there is no <c>chown</c> that a link could lead astray, and no crash leaves a file that is root's.
/// </summary>
internal sealed class Heir : IDisposable
{
    private const UnixFileMode OpenToOthers = UnixFileMode.GroupWrite | UnixFileMode.OtherWrite;

    private readonly string _path;
    private readonly OpenFile _folder;
    private readonly Owner _owner;

    private Heir(string path, OpenFile folder, Owner owner)
    {
        _path = path;
        _folder = folder;
        _owner = owner;
    }

    private string Name => Path.GetFileName(_path);

    private SafeFileHandle Folder => _folder.Handle;

    /// <summary>Who must own a new file at this path. Null when that is this process's own account.</summary>
    public static Heir? Of(string path)
    {
        if (!Environment.IsPrivilegedProcess || OwnerOfNewFilesIn(Disk.ParentOf(path)) is not { IsRoot: false } owner)
        {
            return null;
        }

        // A root that may not change its account, as in some containers, uses a shared folder as anyone else would.
        if (!CanActAs(owner) && IsShared(Disk.ParentOf(path)))
        {
            return null;
        }

        return new Heir(path, OpenFolderOf(path), owner);
    }

    public void CreateFile(UnixFileMode mode) => Create(() =>
    {
        var descriptor = Kernel.Current.CreateIn(Folder, Name, mode);
        if (descriptor < 0)
        {
            return false;
        }

        using var created = new SafeFileHandle(descriptor, ownsHandle: true);
        return Libc.SetMode(created, mode) == 0;
    });

    /// <summary>It is no failure if another process was first. A null mode leaves that to the umask.</summary>
    public void CreateFolder(UnixFileMode? mode) => Create(() =>
    {
        if (Libc.CreateFolderIn(Folder, Name, mode ?? Disk.AnyAccess) != 0)
        {
            return Libc.LastError == Libc.AlreadyThere;
        }

        return mode is null || Libc.SetModeIn(Folder, Name, mode.Value, 0) == 0;
    });

    public void CreateLink(string target) => Create(() => Libc.CreateLinkIn(target, Folder, Name) == 0);

    /// <summary>Moves it as its owner, so that no link leads it into a folder that only root may write to.</summary>
    /// <returns>The system's error, or 0.</returns>
    public int Rename(string to)
    {
        using var target = OpenFolderOf(to);
        return Try(() => Libc.RenameIn(Folder, Name, target.Handle, Path.GetFileName(to)) == 0);
    }

    public void Dispose() => _folder.Dispose();

    // A mount is often root's, and open to the account that it is meant for: the one that owns the folder above.
    private static Owner? OwnerOfNewFilesIn(string folder)
    {
        if (OpenFile.StampOf(folder) is not { } stamp)
        {
            return null;
        }

        if (!stamp.Owner.IsRoot || (stamp.Permissions & OpenToOthers) == 0 || Path.GetDirectoryName(folder) is not { } above)
        {
            return stamp.Owner;
        }

        var meantFor = OpenFile.StampOf(above)?.Owner;
        var isOpenToThem = stamp.Permissions.HasFlag(UnixFileMode.OtherWrite) || stamp.Owner.Group == meantFor?.Group;
        return isOpenToThem ? meantFor : stamp.Owner;
    }

    // Root opens it, since its owner may have no way there.
    private static OpenFile OpenFolderOf(string path) =>
        OpenFile.ForReading(Disk.ParentOf(path)) ?? throw new DirectoryNotFoundException($"the folder of {path} is gone");

    private static bool IsShared(string folder) => (File.GetUnixFileMode(folder) & OpenToOthers) != 0;

    private static bool CanActAs(Owner owner)
    {
        var can = Kernel.Current.TryActAs(owner);
        Kernel.Current.ActAsRoot();
        return can;
    }

    private void Create(Func<bool> step)
    {
        if (Try(step) is not 0 and var error)
        {
            throw Libc.Failure($"create, as uid {_owner.User},", _path, error);
        }
    }

    /// <summary>Takes a step as the owner, and returns the system's error, or 0.</summary>
    private int Try(Func<bool> step)
    {
        try
        {
            if (!Kernel.Current.TryActAs(_owner))
            {
                throw new IOException(
                    $"cannot write {_path} for its folder's owner, uid {_owner.User}; run the command as that account");
            }

            return step() ? 0 : Libc.LastError;
        }
        finally
        {
            Kernel.Current.ActAsRoot();
        }
    }
}
