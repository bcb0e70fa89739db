namespace Sealbook.Platform;

/// <summary>
/// Every change that Sealbook makes to a file system, each with its result checked. The virtual methods are single
/// system calls, so a subclass can fail any one of them or forget what was not synced.
/// </summary>
internal class Disk
{
    public const UnixFileMode PrivateFile = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    public const UnixFileMode PrivateFolder = PrivateFile | UnixFileMode.UserExecute;
    public const UnixFileMode AnyAccess = (UnixFileMode)0b111_111_111;

    public static Disk Real { get; } = new();

    /// <summary>Whether an exception is the file system refusing or failing.</summary>
    public static bool IsFailure(Exception error) => error is IOException or UnauthorizedAccessException or InvalidDataException;

    /// <summary>
    /// Creates a new file that only its owner can use, whatever the umask. Here and below, what root creates in another
    /// account's folder is that account's: see <see cref="Heir"/>.
    /// </summary>
    public virtual OpenFile Create(string path)
    {
        using var heir = Heir.Of(path);
        if (heir is null)
        {
            CreateOwnFile(path);
        }
        else
        {
            heir.CreateFile(PrivateFile);
        }

        return OpenFile.ForAppending(path) ?? throw new FileNotFoundException($"{path} was deleted as it was created");
    }

    public virtual void CreateFolder(string path) => CreateFolder(path, PrivateFolder);

    public virtual void CreateLink(string path, string target)
    {
        using var heir = Heir.Of(path);
        if (heir is null)
        {
            File.CreateSymbolicLink(path, target);
        }
        else
        {
            heir.CreateLink(target);
        }
    }

    public virtual void SetMode(string path, UnixFileMode mode)
    {
        if (!Environment.IsPrivilegedProcess)
        {
            File.SetUnixFileMode(path, mode);
            return;
        }

        // Whoever owns the folder could put a link in the file's place, and root may change whatever that leads to.
        using var file = OpenFile.UnlessLink(path) ?? throw new FileNotFoundException($"{path} is gone");
        Check(Libc.SetMode(file.Handle, mode), "set the mode of", path);
    }

    public virtual void Append(OpenFile file, ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            bytes = bytes[Written(Libc.Write(file.Handle, bytes, bytes.Length), file)..];
        }
    }

    public virtual void WriteAt(OpenFile file, ReadOnlySpan<byte> bytes, long offset)
    {
        for (var done = 0; done < bytes.Length;)
        {
            done += Written(Libc.WriteAt(file.Handle, bytes[done..], bytes.Length - done, offset + done), file);
        }
    }

    /// <summary>Never retried: after a failure the kernel marks the lost pages clean, and a second call would succeed.</summary>
    public virtual void Sync(OpenFile file) => Check(Kernel.Current.Sync(file.Handle), "fsync", file.Path);

    public virtual void Truncate(OpenFile file, long length) => Check(Libc.Truncate(file.Handle, length), "truncate", file.Path);

    /// <summary>Replaces whatever is at <paramref name="to"/> in one step. <c>File.Move</c> may fall back to copying.</summary>
    /// <exception cref="OtherVolumeException">It cannot be done in one step.</exception>
    public virtual void Rename(string from, string to)
    {
        using var heir = Heir.Of(from);
        var error = heir?.Rename(to) ?? RenameOwn(from, to);
        if (error == 0)
        {
            return;
        }

        var failure = Libc.Failure($"move {from} to", to, error);
        throw error is Libc.OtherDevice or Libc.InUse ? new OtherVolumeException(failure.Message) : failure;
    }

    public virtual void Delete(string path) => File.Delete(path);

    public virtual void DeleteFolder(string path) => Directory.Delete(path, recursive: true);

    /// <summary>
    /// Renames a file, or carries it to another volume. It appears there whole, and leaves here only once that is durable.
    /// So a crash may leave it in both places, and a staged file beside <paramref name="to"/>.
    /// </summary>
    public void Move(string from, string to)
    {
        try
        {
            Rename(from, to);
        }
        catch (OtherVolumeException)
        {
            CopyWhole(from, to);
            Delete(from);
        }
    }

    /// <summary>Lets only its owner read a file, and nobody change it by mistake.</summary>
    public void MakeReadOnly(string path) => SetMode(path, UnixFileMode.UserRead);

    /// <summary>Closes a folder to others, unless its owner has made it read-only.</summary>
    public void MakePrivate(string folder)
    {
        if (!IsReadOnly(folder) && File.GetUnixFileMode(folder) != PrivateFolder)
        {
            SetMode(folder, PrivateFolder);
        }
    }

    public void CopyPermissions(string from, string to) => SetMode(to, File.GetUnixFileMode(from));

    /// <summary>Whether its owner has marked it as not to be changed.</summary>
    public static bool IsReadOnly(string path) => !File.GetUnixFileMode(path).HasFlag(UnixFileMode.UserWrite);

    /// <summary>A create, rename or delete is durable only after this.</summary>
    public void SyncFolder(string path)
    {
        using var folder = OpenFile.ForReading(path) ?? throw new DirectoryNotFoundException($"{path} is gone");
        Sync(folder);
    }

    /// <summary>Creates a folder, and those above it, durably.</summary>
    public void EnsureFolder(string path)
    {
        if (OpenFile.StampOf(path) is null)
        {
            EnsureFolder(ParentOf(path));
            CreateFolder(path);
            SyncFolder(ParentOf(path));
        }
    }

    /// <summary>The same for a folder that is not Sealbook's own, which gets the permissions that the umask leaves.</summary>
    public void EnsureOrdinaryFolder(string path)
    {
        if (OpenFile.StampOf(path) is null)
        {
            EnsureOrdinaryFolder(ParentOf(path));
            CreateFolder(path, mode: null);
            SyncFolder(ParentOf(path));
        }
    }

    /// <summary>
    /// Makes the way to a path durable, in case the process that created its folders died before syncing them.
    /// That cannot have happened on another file system, or in a folder that this account may not write to.
    /// </summary>
    public void SyncFoldersAbove(string path)
    {
        var device = OpenFile.StampOf(path)?.Device;
        for (var folder = Path.GetDirectoryName(path); folder is not null; folder = Path.GetDirectoryName(folder))
        {
            if (OpenFile.StampOf(folder)?.Device == device && Libc.Access(folder, Libc.ReadWriteAndEnter) == 0)
            {
                SyncFolder(folder);
            }
        }
    }

    /// <summary>Writes a file that after a crash is whole, or as it was before.</summary>
    public void Publish(string path, ReadOnlySpan<byte> content, string? temporaryFolder = null)
    {
        EnsureFolder(ParentOf(path));
        using var staged = new StagedFile(this, temporaryFolder ?? ParentOf(path));
        staged.Write(content);
        staged.Sync();
        staged.MoveTo(path);
        SyncFolder(ParentOf(path));
    }

    public static string ParentOf(string path) => Path.GetDirectoryName(path) ?? throw new IOException($"{path} is in no folder");

    private static void CreateOwnFile(string path)
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.Write,
            UnixCreateMode = PrivateFile,
        };
        using var created = new FileStream(path, options);
        File.SetUnixFileMode(created.SafeFileHandle, PrivateFile);
    }

    private static int RenameOwn(string from, string to) => Libc.Rename(from, to) == 0 ? 0 : Libc.LastError;

    private static int Written(nint count, OpenFile file)
    {
        if (count > 0)
        {
            return (int)count;
        }

        return count < 0 && Libc.LastError == Libc.Interrupted ? 0 : throw Libc.Failure("write", file.Path);
    }

    private static void Check(int result, string action, string path)
    {
        if (result != 0)
        {
            throw Libc.Failure(action, path);
        }
    }

    private void CreateFolder(string path, UnixFileMode? mode)
    {
        using var heir = Heir.Of(path);
        if (heir is not null)
        {
            heir.CreateFolder(mode);
            return;
        }

        try
        {
            Directory.CreateDirectory(path, mode ?? AnyAccess);
        }
        catch (Exception error) when (IsFailure(error) && HomeFolder.AdviceFor(path) is [_, ..] advice)
        {
            throw new IOException(error.Message.TrimEnd('.') + advice, error);
        }

        if (mode is { } exact)
        {
            SetMode(path, exact);
        }
    }

    private void CopyWhole(string from, string to)
    {
        using var source = OpenFile.UnlessLink(from) ?? throw new FileNotFoundException($"{from} is gone");
        using var owner = Heir.Of(from);
        using var nextOwner = Heir.Of(to);
        if (owner is not null && nextOwner is null)
        {
            throw new IOException($"cannot move {from} to {to}, where it would be root's; run the command as its owner");
        }

        using var copy = new StagedFile(this, ParentOf(to));
        copy.WriteAll(source.Slice(0, source.Stamp.Length));
        SetMode(copy.Path, source.Stamp.Permissions & PrivateFile);
        copy.Sync();
        copy.RenameTo(to);
        SyncFolder(ParentOf(to));
    }
}
