using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>The layout of a log folder.</summary>
internal sealed class LogFolder(string root)
{
    public const string ActiveName = "audit.jsonl";
    public const string ArchivesName = "audit";
    public const string RecoveredName = "recovered";
    public const string WitnessedName = "witnessed";

    /// <summary>Starts the name of a folder in <c>audit/</c> that holds an earlier log's archives.</summary>
    public const string ShelfPrefix = "earlier-";

    private const string TransitPrefix = "archiving-";

    public string Root => root;

    public string Active { get; } = Path.Combine(root, ActiveName);

    public string Archives { get; } = Path.Combine(root, ArchivesName);

    public string Recovered { get; } = Path.Combine(root, RecoveredName);

    public string Witnessed => Path.Combine(root, WitnessedName);

    public string Cache { get; } = Path.Combine(root, "cache");

    /// <summary>Whether a name in a subfolder is, or would be taken for, part of this log.</summary>
    public static bool IsLogContent(string name) =>
        !StagedFile.IsStaged(name) && !name.StartsWith(ShelfPrefix, StringComparison.Ordinal) && !Paths.IsVolumeFixture(name);

    /// <summary>Where a closed segment waits to be carried to another volume.</summary>
    public string TransitPathOf(ArchiveName name) => Path.Combine(root, TransitPrefix + name);

    /// <summary>The segments that wait there. A writer delivers them before it opens another.</summary>
    public List<ArchiveName> InTransit() =>
    [
        .. OpenFile.NamesIn(root)
            .Where(name => name.StartsWith(TransitPrefix, StringComparison.Ordinal))
            .Select(name => ArchiveName.Parse(name[TransitPrefix.Length..]))
            .OfType<ArchiveName>(),
    ];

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
            if (active is not null)
            {
                var names = NamesInArchives();
                return new SegmentList([.. ArchivesAmong(names, inTransit: []), active], StraysAmong(names));
            }

            // In this order, a segment that is delivered meanwhile is seen at least once.
            var inTransit = InTransit();
            var delivered = NamesInArchives();
            return new SegmentList([.. ArchivesAmong(delivered, inTransit)], StraysAmong(delivered));
        }
        catch
        {
            active?.Dispose();
            throw;
        }
    }

    public ArchiveSegment? LastArchive() => ArchivesAmong(NamesInArchives(), InTransit()).LastOrDefault();

    private static List<string> StraysAmong(List<string> names) =>
        names.FindAll(name => ArchiveName.Parse(name) is null && IsLogContent(name));

    // A volume that is away must not pass for a log that has lost its archives.
    private List<string> NamesInArchives()
    {
        var names = OpenFile.NamesIn(Archives);
        return names.Count == 0 && Paths.IsLink(Archives) && OpenFile.StampOf(Archives) is null
            ? throw new IOException($"{Archives} is a link to a folder that is not there; mount its volume, or mend the link")
            : names;
    }

    private IEnumerable<ArchiveSegment> ArchivesAmong(List<string> names, List<ArchiveName> inTransit)
    {
        var forms = names.Select(ArchiveName.Parse).OfType<ArchiveName>().ToLookup(name => name with { IsCompressed = false });
        var waiting = inTransit.Where(name => !forms.Contains(name));
        return forms.Select(SegmentOf)
            .Concat(waiting.Select(name => new ArchiveSegment(Archives, name) { TransitPath = TransitPathOf(name) }))
            .OrderBy(segment => segment.FileName.Day)
            .ThenBy(segment => segment.FileName.Number);
    }

    // While a segment is there both plain and compressed, the plain one counts: it is deleted last.
    private ArchiveSegment SegmentOf(IGrouping<ArchiveName, ArchiveName> forms) =>
        forms.Count() > 1 ? new ArchiveSegment(Archives, forms.Key, hasTwin: true) : new ArchiveSegment(Archives, forms.First());
}
