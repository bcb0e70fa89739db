using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>A closed segment in <c>audit/</c>. It opens on first use, because a log may have thousands.</summary>
internal sealed class ArchiveSegment(string folder, ArchiveName name, bool hasTwin = false) : FileSegment
{
    private OpenFile? _file;
    private long _end;
    private GzipBlocks? _gzip;

    public ArchiveName FileName => name;

    public override string Name => $"{LogFolder.ArchivesName}/{name}";

    public override bool IsClosed => true;

    public override bool IsCompressed => name.IsCompressed;

    public override long Length => Stamp?.Length ?? 0;

    public override string Version => $"{name} {Stamp}";

    public override Segment? Twin { get; } = hasTwin ? new ArchiveSegment(folder, name with { IsCompressed = true }) : null;

    protected override OpenFile File => _file ?? OpenNow();

    protected override long End => _end;

    private FileStamp? Stamp => OpenFile.StampOf(PathOf(name));

    private GzipBlocks? Gzip => File.Path.EndsWith(".gz", StringComparison.Ordinal) ? _gzip ??= new GzipBlocks(File) : null;

    public override Stream Open(long offset = 0) => Gzip?.Open() ?? base.Open(offset);

    public override Stream OpenNear(long seq) => Gzip?.OpenNear(seq) ?? base.OpenNear(seq);

    public override void Dispose()
    {
        _file?.Dispose();
        Twin?.Dispose();
        (_file, _gzip) = (null, null);
    }

    private string PathOf(ArchiveName file) => Path.Combine(folder, file.ToString());

    // A plain archive may have been compressed since the folder was listed.
    private OpenFile OpenNow()
    {
        _file = OpenFile.ForReading(PathOf(name)) ?? OpenFile.ForReading(PathOf(name with { IsCompressed = true }))
            ?? throw new FileNotFoundException($"{PathOf(name)} is gone");
        _end = _file.Stamp is { IsRegularFile: true } stamp ? stamp.Length : throw new IOException($"{_file.Path} is not a regular file");
        return _file;
    }
}
