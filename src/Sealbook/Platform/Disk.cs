namespace Sealbook.Platform;

/// <summary>
/// Every change that Sealbook makes to a file system, each with its result checked. The virtual methods are single
/// system calls, so a subclass can fail any one of them or forget what was not synced.
/// </summary>
internal class Disk
{
    public const UnixFileMode PrivateFile = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    public const UnixFileMode PrivateFolder = PrivateFile | UnixFileMode.UserExecute;

    public static Disk Real { get; } = new();

    /// <summary>Whether an exception is the file system refusing or failing.</summary>
    public static bool IsFailure(Exception error) => error is IOException or UnauthorizedAccessException or InvalidDataException;

    /// <summary>Creates a new file that only its owner can use, whatever the umask.</summary>
    public virtual OpenFile Create(string path)
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.Write,
            UnixCreateMode = PrivateFile,
        };
        using (var created = new FileStream(path, options))
        {
            File.SetUnixFileMode(created.SafeFileHandle, PrivateFile);
        }

        return OpenFile.ForAppending(path) ?? throw new FileNotFoundException($"{path} was deleted as it was created");
    }

    public virtual void CreateFolder(string path)
    {
        Directory.CreateDirectory(path, PrivateFolder);
        SetMode(path, PrivateFolder);
    }

    public virtual void SetMode(string path, UnixFileMode mode) => File.SetUnixFileMode(path, mode);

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
    public virtual void Rename(string from, string to) => Check(Libc.Rename(from, to), $"move {from} to", to);

    public virtual void Delete(string path) => File.Delete(path);

    public virtual void DeleteFolder(string path) => Directory.Delete(path, recursive: true);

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

    private static int Written(nint count, OpenFile file) =>
        count > 0 ? (int)count : count < 0 && Libc.LastError == Libc.Interrupted ? 0 : throw Libc.Failure("write", file.Path);

    private static void Check(int result, string action, string path)
    {
        if (result != 0)
        {
            throw Libc.Failure(action, path);
        }
    }
}
