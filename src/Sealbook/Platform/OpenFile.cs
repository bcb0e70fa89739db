using Microsoft.Win32.SafeHandles;

namespace Sealbook.Platform;

/// <summary>An open file or folder. It reads and locks; every change goes through <see cref="Disk"/>.</summary>
internal sealed class OpenFile : IDisposable
{
    private OpenFile(string path, SafeFileHandle handle)
    {
        Path = path;
        Handle = handle;
    }

    public string Path { get; }

    public SafeFileHandle Handle { get; }

    public FileStamp Stamp => Kernel.Current.Stat(Handle, out var stamp) == 0 ? stamp : throw Libc.Failure("examine", Path);

    /// <summary>Opens a file or folder, or returns null when there is none. So do the next three.</summary>
    public static OpenFile? ForReading(string path) => Open(path, 0);

    public static OpenFile? UnlessLink(string path) => Open(path, Kernel.Current.NoFollowFlag);

    public static OpenFile? ForUpdating(string path) => Open(path, 2 | Kernel.Current.NoFollowFlag);

    public static OpenFile? ForAppending(string path) => Open(path, 2 | Kernel.Current.NoFollowFlag | Kernel.Current.AppendFlag);

    /// <summary>Null when nothing is there. Unlike <c>File.Exists</c>, any other failure is an error.</summary>
    public static FileStamp? StampOf(string path)
    {
        if (Kernel.Current.Stat(path, out var stamp) == 0)
        {
            return stamp;
        }

        return Libc.LastError is Libc.NoSuchFile or Libc.NotAFolder ? null : throw Libc.Failure("examine", path);
    }

    /// <summary>The content of a small file, or null when there is none.</summary>
    public static byte[]? ReadAll(string path, int maxLength)
    {
        using var file = ForReading(path);
        if (file is null)
        {
            return null;
        }

        var bytes = file.Stamp is { IsRegularFile: true, Length: var length } && length <= maxLength
            ? new byte[length]
            : throw new IOException($"{path} is not a file of at most {maxLength:N0} bytes");
        return bytes[..file.Read(bytes, 0)];
    }

    /// <summary>The names in a folder, in ordinal order; none when there is no folder.</summary>
    public static List<string> NamesIn(string folder) => StampOf(folder) is null
        ? []
        : [.. new DirectoryInfo(folder).EnumerateFileSystemInfos().Select(entry => entry.Name).Order(StringComparer.Ordinal)];

    /// <summary>Fills the buffer, unless the file ends first.</summary>
    public int Read(Span<byte> buffer, long offset)
    {
        var filled = 0;
        while (filled < buffer.Length && RandomAccess.Read(Handle, buffer[filled..], offset + filled) is > 0 and var count)
        {
            filled += count;
        }

        return filled;
    }

    /// <summary>A stream over part of the file. Disposing it closes the file only if it <paramref name="owns"/> it.</summary>
    public Stream Slice(long start, long end, bool owns = false) => new FileSlice(this, start, end, owns);

    public void Dispose() => Handle.Dispose();

    private static OpenFile? Open(string path, int flags)
    {
        flags |= Kernel.Current.BaseFlags;
        int descriptor;
        do
        {
            descriptor = Libc.Open(path, flags);
        }
        while (descriptor < 0 && Libc.LastError == Libc.Interrupted);

        if (descriptor >= 0)
        {
            return new OpenFile(path, new SafeFileHandle(descriptor, ownsHandle: true));
        }

        return Libc.LastError is Libc.NoSuchFile ? null : throw Libc.Failure("open", path);
    }

    private sealed class FileSlice(OpenFile file, long at, long end, bool owns) : ReadOnlyStream
    {
        public override int Read(Span<byte> buffer)
        {
            var count = file.Read(buffer[..(int)Math.Clamp(end - at, 0, buffer.Length)], at);
            at += count;
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            if (owns)
            {
                file.Dispose();
            }

            base.Dispose(disposing);
        }
    }
}
