using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary><c>audit.jsonl</c>, held open so that a rotation cannot take it away from a reader.</summary>
internal sealed class ActiveSegment : Segment
{
    private FileStamp _stamp;

    public ActiveSegment(OpenFile file)
    {
        Held = file;
        _stamp = file.Stamp;
        if (!_stamp.IsRegularFile)
        {
            file.Dispose();
            throw new IOException($"{file.Path} is not a regular file");
        }
    }

    public OpenFile Held { get; }

    public override string Name => LogFolder.ActiveName;

    public override bool IsClosed => false;

    public override long Length => _stamp.Length;

    public override string Version => _stamp.FileId;

    public override Stream Open(long offset = 0) => Held.Slice(offset, Length);

    public override Stream OpenNear(long seq) => Open(PlainLines.OffsetNear(Held, Length, seq));

    /// <summary>Takes in the file's new length, or returns false when the path now names another file.</summary>
    public bool TryFollow(FileStamp? atPath)
    {
        if (atPath is not { } now || !now.IsSameFile(_stamp))
        {
            return false;
        }

        _stamp = now;
        return true;
    }

    public void Resize(long length) => _stamp = _stamp with { Length = length };

    public override void Dispose()
    {
        Held.Dispose();
        base.Dispose();
    }
}
