using Sealbook.Import.Runtimes;
using Sealbook.Platform;

namespace Sealbook.Import.Reading;

/// <summary>Turns paths into source files, each with the runtime that wrote it. Content decides, never a name.</summary>
internal sealed class SourceFinder(List<Runtime> runtimes, CancellationToken cancellation)
{
    // A file that was cut out of a larger one starts with half a line.
    private const int ItemsToTry = 5;

    private readonly List<SourceFile> _files = [];
    private readonly Dictionary<string, Finding> _seen = [];
    private readonly Dictionary<string, string> _problems = [];

    private enum Finding
    {
        Log,
        Empty,
        Other,
    }

    public List<string> PassedOver { get; } = [];

    /// <exception cref="AuditException">The path cannot be read, or holds no known format.</exception>
    public void Add(string path)
    {
        try
        {
            var name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Paths.Absolute(path)));
            if (AddGiven(path, name) == Finding.Other)
            {
                var cause = _problems.TryGetValue(path, out var problem) ? $" ({problem})" : "";
                throw AuditException.Invalid($"{path} holds no {KnownRuntimes.DescribeExpected(runtimes)}{cause}");
            }
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            throw SourceFile.CannotRead(path, error.Message);
        }
    }

    /// <summary>Oldest first, with the archives of one log together.</summary>
    public List<SourceFile> InOrder() =>
    [
        .. _files
            .OrderBy(file => runtimes.IndexOf(file.Runtime))
            .ThenBy(file => file.Start)
            .ThenBy(file => file.Path, StringComparer.Ordinal)
            .GroupBy(file => (file.Runtime, file.Family))
            .SelectMany(family => family),
    ];

    private static bool IsRegularFile(string path) => OpenFile.StampOf(Paths.Absolute(path)) is { IsRegularFile: true };

    private Finding AddGiven(string path, string name)
    {
        if (Directory.Exists(path))
        {
            return AddFolder(path, name);
        }

        if (IsRegularFile(path))
        {
            return AddFile(path, name);
        }

        var isStream = path == "-" || Path.Exists(path);
        throw SourceFile.CannotRead(path, isStream
            ? "a source is read twice, so it must be a file or a folder; save the stream to a file first"
            : "there is no such file");
    }

    private Finding AddFolder(string folder, string name)
    {
        var finding = Finding.Other;
        foreach (var entry in OpenFile.NamesIn(Paths.Absolute(folder)))
        {
            var found = AddEntry(Path.Combine(folder, entry), $"{name}/{entry}");
            if (found < finding)
            {
                finding = found;
            }
        }

        return finding;
    }

    private Finding AddEntry(string path, string name)
    {
        // A link to a folder may lead in a circle.
        if (new DirectoryInfo(path) is { Exists: true, LinkTarget: null })
        {
            return AddFolder(path, name);
        }

        return IsRegularFile(path) ? AddFile(path, name) : PassOver(path, Finding.Other);
    }

    private Finding AddFile(string path, string name)
    {
        cancellation.ThrowIfCancellationRequested();
        var place = Paths.Resolved(path);
        if (!_seen.TryGetValue(place, out var finding))
        {
            finding = Detect(new SourceFile(path, name));
            _seen[place] = finding;
        }

        return finding;
    }

    private Finding Detect(SourceFile file)
    {
        var finding = Finding.Empty;
        foreach (var item in file.Read(_ => { }).Take(ItemsToTry))
        {
            if (runtimes.Find(runtime => runtime.Recognises(item.Json) || runtime.IsEvidence(item.Json)) is { } runtime)
            {
                file.Pin(runtime, runtime.PositionOf(item.Json));
                _files.Add(file);
                return Finding.Log;
            }

            if (item.Kind != ItemKind.Envelope)
            {
                finding = Finding.Other;
            }

            if (item.Problem is not null)
            {
                _problems.TryAdd(file.Path, $"line {item.Line}: {item.Problem}");
            }
        }

        return PassOver(file.Path, finding);
    }

    private Finding PassOver(string path, Finding finding)
    {
        PassedOver.Add(path);
        return finding;
    }
}
