using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>The layout of a log folder.</summary>
internal sealed class LogFolder(string root)
{
    public const string ActiveName = "audit.jsonl";
    public const string ArchivesName = "audit";
    public const string RecoveredName = "recovered";
    public const string WitnessedName = "witnessed";

    public string Root => root;

    public string Active { get; } = Path.Combine(root, ActiveName);

    public string Archives { get; } = Path.Combine(root, ArchivesName);

    public string Recovered { get; } = Path.Combine(root, RecoveredName);

    public string Witnessed => Path.Combine(root, WitnessedName);

    public string Cache { get; } = Path.Combine(root, "cache");

    public string EnsureCache(Disk disk) => EnsureSubfolder(disk, Cache);

    /// <summary>Creates a subfolder, but never the log folder itself: one that was deleted must stay gone.</summary>
    public string EnsureSubfolder(Disk disk, string path)
    {
        disk.EnsureFolder(OpenFile.StampOf(root) is null ? throw new DirectoryNotFoundException($"{root} is gone") : path);
        return path;
    }

    public SegmentList List()
    {
        var active = OpenFile.ForReading(Active) is { } file ? new ActiveSegment(file) : null;
        try
        {
            var names = OpenFile.NamesIn(Archives);
            List<Segment> segments = [.. ArchivesAmong(names)];
            segments.AddRange(active is null ? [] : [active]);
            return new SegmentList(segments, names.FindAll(name => ArchiveName.Parse(name) is null));
        }
        catch
        {
            active?.Dispose();
            throw;
        }
    }

    public ArchiveSegment? LastArchive() => ArchivesAmong(OpenFile.NamesIn(Archives)).LastOrDefault();

    // While a segment is there both plain and compressed, the plain one counts: it is deleted last.
    private IEnumerable<ArchiveSegment> ArchivesAmong(List<string> names) =>
        names
            .Select(ArchiveName.Parse)
            .OfType<ArchiveName>()
            .GroupBy(name => name with { IsCompressed = false })
            .OrderBy(forms => forms.Key.Day)
            .ThenBy(forms => forms.Key.Number)
            .Select(forms =>
                forms.Count() > 1
                    ? new ArchiveSegment(Archives, forms.Key, hasTwin: true)
                    : new ArchiveSegment(Archives, forms.First()));
}
