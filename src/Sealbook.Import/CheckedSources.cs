using Sealbook.Import.Integrity;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;
using Sealbook.Import.Runtimes;

namespace Sealbook.Import;

/// <summary>The first pass. It reads every source to its end and judges it, and touches no log.</summary>
internal sealed class CheckedSources
{
    private const int MaxWarnings = 100;

    private readonly ImportOptions _options;
    private readonly CancellationToken _cancellation;
    private readonly long _work;
    private long _done;
    private Notice? _firstUnreadable;

    private CheckedSources(SourceFinder found, ImportOptions options, CancellationToken cancellation)
    {
        _options = options;
        _cancellation = cancellation;
        Files = found.InOrder();
        PassedOver = found.PassedOver;
        Runtimes = [.. Files.Select(file => file.Runtime).Distinct()];
        _work = 2 * Files.Sum(file => file.Length);
    }

    public List<SourceFile> Files { get; }

    public List<string> PassedOver { get; }

    public List<Runtime> Runtimes { get; }

    public List<Notice> Warnings { get; } = [];

    public IEnumerable<Notice> Alterations => Files.Select(file => file.Alteration).OfType<Notice>();

    public List<string> Covered =>
        [.. Runtimes.SelectMany(runtime => runtime.Findings.Covered.Select(line => $"{runtime.Title}: {line}"))];

    public List<string> NotCovered =>
        [.. Runtimes.SelectMany(runtime => runtime.Findings.NotCovered.Select(line => $"{runtime.Title}: {line}"))];

    public SourceVerdict Verdict => Files.Count == 0 ? SourceVerdict.Unverifiable : Files.Max(file => file.Verdict);

    /// <summary>Why nothing may be imported, if so.</summary>
    public AuditException? Refusal => _options.Force ? null : Objection();

    public bool HasKeys => _options.SourceKeyFiles.Count > 0;

    public bool IsForced => _options.Force && Objection() is not null;

    /// <exception cref="AuditException">A path or a key cannot be read, or holds no known format.</exception>
    public static CheckedSources Check(IEnumerable<string> paths, ImportOptions options, CancellationToken cancellation)
    {
        var finder = new SourceFinder(KnownRuntimes.Create(options.From, SourceKeys.Read(options.SourceKeyFiles)), cancellation);
        foreach (var path in paths)
        {
            finder.Add(path);
        }

        var sources = new CheckedSources(finder, options, cancellation);
        SourceFile? before = null;
        foreach (var file in sources.Files)
        {
            file.NoteFileBefore(before);
            sources.Check(file);
            before = file;
        }

        sources.Runtimes.ForEach(runtime => runtime.FinishCheck());
        return sources;
    }

    /// <summary>The second pass, over the bytes that were checked.</summary>
    public IEnumerable<SourceRow> RowsOf(Runtime runtime) => runtime.Rows(() => Files
        .Where(file => file.Runtime == runtime)
        .SelectMany(file => file.Read(Advance))
        .Where(item => item.Kind == ItemKind.Record && runtime.Recognises(item.Json)));

    private void Check(SourceFile file)
    {
        foreach (var item in file.Read(Advance))
        {
            if (!TryCheck(item))
            {
                NoteGap(item);
            }
        }
    }

    /// <summary>False when the item is nothing that its file's runtime writes.</summary>
    private bool TryCheck(SourceItem item)
    {
        var runtime = item.File.Runtime;
        switch (item.Kind)
        {
            case ItemKind.Record when runtime.Recognises(item.Json):
                item.File.Count(item.Json);
                runtime.Check(item);
                return true;
            case ItemKind.Record when runtime.IsEvidence(item.Json):
            case ItemKind.Envelope:
                CheckContainer(item);
                return true;
            case ItemKind.LoneMember:
                return runtime.CheckLoneMember(item);
            default:
                return false;
        }
    }

    private void NoteGap(SourceItem item)
    {
        var file = item.File;
        var notice = new Notice(file, item.Line, item.Problem ?? $"not a record of {file.Runtime.Title}");
        file.HasGaps = true;
        Warn(notice);

        // A torn end is what a crash leaves, and casts no doubt on what came before it.
        if (item.Kind != ItemKind.Torn)
        {
            _firstUnreadable ??= notice;
            file.Lower(SourceVerdict.Unverifiable);
        }
    }

    private void CheckContainer(SourceItem item)
    {
        item.File.Export = item.File.Runtime.CheckContainer(item);
        if (item.Json.Get("meta").Get("total_records").Integer() is { } total && total > item.File.Records)
        {
            Warn(new Notice(item.File, item.Line, $"the export says it has {total:N0} records, and has {item.File.Records:N0}"));
        }
    }

    private void Warn(Notice notice)
    {
        if (Warnings.Count < MaxWarnings)
        {
            Warnings.Add(notice);
        }
        else if (Warnings.Count == MaxWarnings)
        {
            Warnings.Add(notice with { Text = "further warnings are left out" });
        }
    }

    private AuditException? Objection()
    {
        if (Alterations.FirstOrDefault() is { } altered)
        {
            var also = _firstUnreadable is null ? "" : $" (and {_firstUnreadable})";
            return new AuditException(
                ErrorCodes.SourceAltered,
                $"{altered}{also}. Nothing was imported; --force imports the source and records that it was altered");
        }

        if (Runtimes.Find(runtime => runtime.Findings.KeysMatchNothing) is { } runtime)
        {
            return new AuditException(
                ErrorCodes.KeyInvalid,
                $"the source key matches none of the signatures in the {runtime.Title} log: it is the wrong key, or the whole "
                + "log was signed by someone else. Nothing was imported; give the right key, or --force to import it unverified");
        }

        if (_firstUnreadable is null)
        {
            return null;
        }

        return AuditException.Invalid(
            $"{_firstUnreadable}. Nothing was imported; mend the file, or use --force to pass over what cannot be read");
    }

    private void Advance(int bytes)
    {
        _cancellation.ThrowIfCancellationRequested();
        _done += bytes;
        _options.Progress?.Report(Math.Min(1, (double)_done / _work));
    }
}
