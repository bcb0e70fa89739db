namespace Sealbook.Platform;

/// <summary>A temporary file that is either moved into place or deleted.</summary>
internal sealed class StagedFile : IDisposable
{
    public const string Prefix = "tmp-";

    private readonly Disk _disk;
    private readonly OpenFile _file;
    private bool _moved;

    public StagedFile(Disk disk, string folder)
    {
        _disk = disk;
        _file = disk.Create(System.IO.Path.Combine(folder, Prefix + Guid.NewGuid().ToString("N")));
    }

    public string Path => _file.Path;

    public static bool IsStaged(string name) => name.StartsWith(Prefix, StringComparison.Ordinal);

    public void Write(ReadOnlySpan<byte> bytes) => _disk.Append(_file, bytes);

    public void WriteAll(Stream source)
    {
        var buffer = new byte[256 * 1024];
        for (var count = source.Read(buffer); count > 0; count = source.Read(buffer))
        {
            Write(buffer.AsSpan(0, count));
        }
    }

    public void Sync() => _disk.Sync(_file);

    /// <summary>Releases the descriptor early, for a file that waits with many others.</summary>
    public void Close() => _file.Dispose();

    public void MoveTo(string path)
    {
        _disk.Move(Path, path);
        _moved = true;
    }

    /// <summary>As <see cref="MoveTo"/>, where no copy can help.</summary>
    public void RenameTo(string path)
    {
        _disk.Rename(Path, path);
        _moved = true;
    }

    public void Dispose()
    {
        Close();
        try
        {
            if (!_moved)
            {
                _disk.Delete(Path);
            }
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            // The failure that abandoned this file is on its way to the caller, and must not be replaced by this one.
        }
    }
}
