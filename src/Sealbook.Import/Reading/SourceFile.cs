using System.Text.Json;
using System.Text.RegularExpressions;
using Sealbook.Import.Runtimes;
using Sealbook.Json;
using Sealbook.Platform;

namespace Sealbook.Import.Reading;

/// <summary>One file of a source, plain or gzipped, and what the first pass learnt about it.</summary>
/// <param name="path">The path as the user would type it.</param>
/// <param name="name">The name that the log keeps, which says nothing of where the source was stored.</param>
internal sealed partial class SourceFile(string path, string name)
{
    private PinnedContent? _content;
    private long _end;

    public string Path => path;

    public string Name => name;

    public Runtime Runtime { get; private set; } = null!;

    /// <summary>The same for a live file and the archives that were rotated out of it.</summary>
    public string Family { get; } = RotationMarks().Replace(Paths.Absolute(path), "");

    /// <summary>When its first record happened, by the runtime's own clock.</summary>
    public long Start { get; private set; }

    /// <summary>The archive that this file goes on from.</summary>
    public SourceFile? Predecessor { get; private set; }

    public long Length => _content!.Length;

    public string Sha256 => _content!.Digest;

    public long Records { get; private set; }

    public SourceVerdict Verdict { get; private set; }

    /// <summary>The first thing that is wrong with it.</summary>
    public Notice? Alteration { get; private set; }

    /// <summary>Whether some of it is torn or unreadable.</summary>
    public bool HasGaps { get; set; }

    /// <summary>The counts and hashes with which an export describes itself.</summary>
    public Payload? Export { get; set; }

    public static AuditException CannotRead(string path, string cause) => AuditException.Invalid($"cannot read {path}: {cause}");

    /// <summary>Fixes whose file this is, and its content as of now.</summary>
    public void Pin(Runtime runtime, long start)
    {
        Runtime = runtime;
        Start = start;
        using var file = Guarded(Open);
        _content = Guarded(() => new PinnedContent(file, file.Stamp.Length));
    }

    public void NoteFileBefore(SourceFile? before)
    {
        var isEarlierArchive = before?.Family == Family && before.Start < Start && before._end <= Start;
        Predecessor = isEarlierArchive ? before : null;
    }

    public void Count(JsonElement record)
    {
        Records++;
        _end = Runtime.PositionOf(record);
    }

    public void Lower(SourceVerdict verdict)
    {
        if (verdict > Verdict)
        {
            Verdict = verdict;
        }
    }

    public void MarkAltered(long line, string problem)
    {
        Verdict = SourceVerdict.Altered;
        if (Alteration is null || line < Alteration.Line)
        {
            Alteration = new Notice(this, line, problem);
        }
    }

    /// <exception cref="AuditException">It cannot be read, or is no longer what was pinned.</exception>
    public IEnumerable<SourceItem> Read(Action<int> onRead)
    {
        using var items = Items(onRead).GetEnumerator();
        for (Func<bool> next = items.MoveNext; Guarded(next);)
        {
            yield return items.Current;
        }
    }

    // audit.log.2.log, audit.log.2.gz, audit.1772530610548.jsonl and audit/audit-2026-03-12.jsonl.gz
    [GeneratedRegex(@"(\.\d+(\.log)?)?(\.gz)?$|[._-]\d[\dTZ:._-]*(?=\.jsonl?(\.gz)?$)|/audit(?=/audit-[^/]*$)")]
    private static partial Regex RotationMarks();

    private IEnumerable<SourceItem> Items(Action<int> onRead)
    {
        using var file = Open();
        var length = _content?.Length ?? file.Stamp.Length;
        var stored = _content?.Open(file, onRead) ?? file.Slice(0, length);
        using var archive = GzipContent.IsArchive(file) ? new GzipContent(stored) : null;
        using var text = TextInput.AsUtf8(archive ?? stored);
        var last = default(SourceItem);
        foreach (var item in new ItemReader(this, text).Items())
        {
            last = item;
            yield return item;
        }

        if (last.Problem is null && archive?.WasCutShort(file, length) == true)
        {
            yield return new SourceItem(
                this,
                Math.Max(1, last.Line),
                ItemKind.Torn,
                default,
                "the archive is cut short after this");
        }
    }

    private OpenFile Open() => OpenFile.ForReading(Paths.Absolute(path)) ?? throw PinnedContent.Changed();

    private T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            throw CannotRead(path, error.Message);
        }
    }
}
