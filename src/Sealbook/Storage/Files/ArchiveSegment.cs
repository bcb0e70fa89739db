using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>A closed segment in <c>audit/</c>. Only its streams hold a descriptor, because a log may have thousands.</summary>
internal sealed class ArchiveSegment(string folder, ArchiveName name, bool hasTwin = false) : Segment
{
    private GzipBlocks? _blocks;

    public ArchiveName FileName => name;

    /// <summary>Where it was found, if it had not reached <c>audit/</c> yet.</summary>
    public string? TransitPath { get; init; }

    public override string Name => $"{LogFolder.ArchivesName}/{name}";

    public override bool IsClosed => true;

    public override bool IsCompressed => name.IsCompressed;

    public override long Length => Stamp?.Length ?? 0;

    public override string Version => $"{name} {Stamp}";

    public override Segment? Twin { get; } = hasTwin ? new ArchiveSegment(folder, name with { IsCompressed = true }) : null;

    private FileStamp? Stamp =>
        (TransitPath is null ? null : OpenFile.StampOf(TransitPath)) ?? OpenFile.StampOf(PathOf(name));

    public override Stream Open(long offset = 0) => Open(offset, seq: null);

    public override Stream OpenNear(long seq) => Open(0, seq);

    private string PathOf(ArchiveName file) => Path.Combine(folder, file.ToString());

    private OpenFile? OpenInTransit() => TransitPath is null ? null : OpenFile.ForReading(TransitPath);

    private Stream Open(long offset, long? seq)
    {
        // It may have been delivered, and then compressed, since the folder was listed.
        var file = OpenInTransit()
            ?? OpenFile.ForReading(PathOf(name))
            ?? OpenFile.ForReading(PathOf(name with { IsCompressed = true }))
            ?? throw new FileNotFoundException($"{PathOf(name)} is gone");
        try
        {
            var stamp = file.Stamp is { IsRegularFile: true } regular
                ? regular
                : throw new IOException($"{file.Path} is not a regular file");
            if (!file.Path.EndsWith(".gz", StringComparison.Ordinal))
            {
                return file.Slice(
                    seq is { } near ? PlainLines.OffsetNear(file, stamp.Length, near) : offset,
                    stamp.Length,
                    owns: true);
            }

            _blocks = _blocks?.Stamp == stamp ? _blocks : new GzipBlocks(stamp);
            return offset == 0
                ? _blocks.Open(file, seq)
                : throw new IOException($"{file.Path} was compressed while it was being read");
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }
}
