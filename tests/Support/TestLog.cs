using System.IO.Compression;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Time.Testing;
using Sealbook.Proofs;
using Sealbook.Settings;
using Sealbook.Verification;

namespace Sealbook.Testing;

/// <summary>A log in a temporary home, with its keys and anchor, laid out as the program would with that home.</summary>
internal class TestLog : IDisposable
{
    public static readonly DateTimeOffset Day1 = new(2026, 1, 5, 9, 0, 0, TimeSpan.Zero);

    private readonly StringWriter _diagnostics = new();

    public string Home { get; } = Platform.Paths.Resolved(Directory.CreateTempSubdirectory("sealbook-test-").FullName);

    public string Folder => Path.Combine(Home, "data", "sealbook", "log");

    public string ConfigFolder => Path.Combine(Home, "config", "sealbook");

    public string StateFolder => Path.Combine(Home, "state", "sealbook");

    public string ActiveFile => Path.Combine(Folder, "audit.jsonl");

    public string CacheFolder => Path.Combine(Folder, "cache");

    /// <summary>Null reads the home's <c>sealbook.toml</c>, if it has one.</summary>
    public AuditSettings? Settings { get; set; }

    public TimeProvider Time { get; set; } = TimeProvider.System;

    public Platform.Disk Disk { get; set; } = Platform.Disk.Real;

    /// <summary>False leaves compression and retention to the test, so that nothing changes behind its back.</summary>
    public bool HasBackgroundUpkeep { get; set; }

    public string Diagnostics => _diagnostics.ToString();

    /// <summary>The archives in the log's order, then the active file.</summary>
    public List<string> Files
    {
        get
        {
            using var segments = new Storage.Files.LogFolder(Folder).List();
            return [.. segments.Select(segment =>
                (segment as Storage.Files.ArchiveSegment)?.TransitPath ?? Path.Combine(Folder, segment.Name))];
        }
    }

    public List<string> Lines => [.. Files.SelectMany(LinesOf)];

    public List<JsonElement> Records => Lines.ConvertAll(line => Json.JsonText.Parse(Encoding.UTF8.GetBytes(line)));

    /// <summary>The records that are neither stubs nor Sealbook's own <c>log.*</c>.</summary>
    public List<JsonElement> Events =>
        Records.FindAll(record => record.At("type")?.StartsWith("log.", StringComparison.Ordinal) == false);

    public static List<string> LinesOf(string file) => [.. Encoding.UTF8.GetString(ContentOf(file)).Split('\n')[..^1]];

    public static byte[] ContentOf(string file)
    {
        using var stored = new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        using var content = new MemoryStream();
        (
            file.EndsWith(".gz", StringComparison.Ordinal) ? new GZipStream(stored, CompressionMode.Decompress) : (Stream)stored
        ).CopyTo(content);
        return content.ToArray();
    }

    /// <summary>Replaces a segment's lines, as someone with access to the folder could.</summary>
    public static void Rewrite(string file, IEnumerable<string> lines)
    {
        var content = Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line + "\n")));
        File.SetUnixFileMode(file, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        using var stored = File.Create(file);
        using var output = file.EndsWith(".gz", StringComparison.Ordinal)
            ? new GZipStream(stored, CompressionLevel.Fastest)
            : (Stream)stored;
        output.Write(content);
    }

    public static void CopyFolder(string from, string to)
    {
        Directory.CreateDirectory(to);
        Array.ForEach(Directory.GetFiles(from), file => File.Copy(file, Path.Combine(to, Path.GetFileName(file))));
        Array.ForEach(Directory.GetDirectories(from), folder => CopyFolder(folder, Path.Combine(to, Path.GetFileName(folder))));
    }

    public FakeTimeProvider UseFakeClock(DateTimeOffset? start = null) =>
        (FakeTimeProvider)(Time = new FakeTimeProvider(start ?? Day1));

    public void WriteSettings(string toml)
    {
        Directory.CreateDirectory(ConfigFolder);
        File.WriteAllText(Path.Combine(ConfigFolder, "sealbook.toml"), toml);
    }

    public AuditLogOptions Options() => new()
    {
        Settings = Settings ?? (File.Exists(Path.Combine(ConfigFolder, "sealbook.toml")) ? null : new AuditSettings()),
        SettingsFile = Path.Combine(ConfigFolder, "sealbook.toml"),
        ConfigFolder = ConfigFolder,
        StateFolder = StateFolder,
        TimeProvider = Time,
        Diagnostics = TextWriter.Synchronized(_diagnostics),
        Disk = Disk,
        StartMaintenance = HasBackgroundUpkeep ? null : () => { },
    };

    public AuditLog Open() => AuditLog.Open(Folder, Options());

    public LogProver Prover() => LogProver.Open(Folder, Options());

    /// <summary>Opens the log, records each event in a commit of its own, and closes it.</summary>
    public async Task AppendAsync(params IEnumerable<AuditEvent> events)
    {
        await using var log = Open();
        foreach (var item in events)
        {
            await log.AppendAsync(item);
        }
    }

    public Task AppendAsync(int count) =>
        AppendAsync(Enumerable.Range(0, count).Select(i => new ToolCall($"tool-{i}", new { n = i })));

    /// <summary>For each age in days, oldest first, records one ordinary event and one that is kept.</summary>
    public async Task AppendAgedAsync(params int[] ages)
    {
        var clock = Time;
        foreach (var age in ages)
        {
            UseFakeClock(clock.GetUtcNow().AddDays(-age));
            await AppendAsync(
                new ToolCall("t", new { text = "forgettable" }),
                new ToolCall("t", new { kept = age }) { Violation = true });
        }

        Time = clock;
    }

    public VerificationReport Verify(VerifyOptions? options = null) =>
        LogVerifier.Verify(Folder, (options ?? new()) with { Log = Options() });

    public VerificationReport AssertIntact()
    {
        var report = Verify();
        Assert.True(report.Verdict == Verdict.Intact, report.ToJson());
        return report;
    }

    public void DeleteAnchor() => Directory.Delete(StateFolder, recursive: true);

    public virtual void Dispose() => Directory.Delete(Home, recursive: true);
}
