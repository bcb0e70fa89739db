using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Time.Testing;
using Sealbook.Query.Exporting;
using Sealbook.Query.Indexing;
using Sealbook.Verification;

namespace Sealbook.Query.Tests;

/// <summary>A log on a fake clock, with a reader that uses the index and one that only scans.</summary>
internal sealed class QueryLog : TestLog
{
    public QueryLog() => Clock = UseFakeClock();

    public FakeTimeProvider Clock { get; }

    public LogReader Reader => field ??= LogReader.Open(Folder, Options());

    public LogReader Scanner => field ??= new LogReader(LogSite.ForReading(Folder, Options()), QuerySession.Scan);

    /// <summary>Fails where <see cref="Reader"/> would quietly rebuild the index or scan.</summary>
    public LogReader StrictReader => field ??= new LogReader(
        LogSite.ForReading(Folder, Options()), session => BlockIndex.Open(session, fromScratch: false, progress: null));

    public string IndexFolder => Path.Combine(CacheFolder, "index");

    public string IndexFile => Path.Combine(IndexFolder, IndexStore.FileName);

    /// <summary>Reads <c>name=value name=value</c>.</summary>
    public RowFilter Filter(string text) => RowFilter.Parse(
        text.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=', 2))
            .Select(pair => KeyValuePair.Create(pair[0], pair.ElementAtOrDefault(1) ?? "")),
        Time);

    /// <summary>Reads JSON written with single quotes.</summary>
    public static AuditEvent Event(string json) => AuditEvent.Parse(json.Replace('\'', '"'));

    public AuditLog OpenKeepingIndex() => AuditLog.Open(Folder, Options().KeepIndexOnRetention());

    public async Task<IReadOnlyList<Receipt>> RecordAsync(params IEnumerable<string> events)
    {
        await using var log = Open();
        return await log.AppendAsync(events.Select(Event));
    }

    /// <summary>Writes a record of any type, as the guard or an importer does.</summary>
    public async Task RecordOwnAsync(string json, string? source = null)
    {
        await using var log = Open();
        var item = Event(json).With(Sealbook.Events.Member.Source, source);
        var draft = log.Drafter.Prepare(item, item.Type, item.Result ?? AuditResult.Success);
        await log.Committer.SubmitAsync(commit => source is null ? commit.Guard.NoteOwn(draft) : commit.Guard.Import(draft));
    }

    public async Task<string> BeginAsync(string intent)
    {
        await using var log = Open();
        return (await log.BeginAsync(Event(intent))).Id;
    }

    public async Task<Receipt> FinishAsync(string id, string outcome = "{}")
    {
        await using var log = Open();
        return await log.FinishAsync(id, Event(outcome));
    }

    public async Task RotateAsync()
    {
        await using var log = Open();
        await log.RotateAsync();
    }

    public async Task RetainAfterAsync(int days)
    {
        Clock.Advance(TimeSpan.FromDays(days));
        await using var log = OpenKeepingIndex();
        await log.RetainAsync();
    }

    public List<JsonElement> Rows(string filter = "") => [.. Reader.Query(Filter(filter)).Select(row => row.Json())];

    public string Tools(string filter = "") => string.Join(' ', Rows(filter).Select(row => row.At("tool")));

    public (string Text, ExportPage Page) Export(
        ExportFormat format, string filter = "", string? cursor = null, long limit = long.MaxValue)
    {
        using var export = Reader.Export(format, Filter(filter), cursor);
        using var output = new MemoryStream();
        var page = export.WritePage(output, limit);
        return (Encoding.UTF8.GetString(output.ToArray()), page);
    }

    public VerificationReport VerifyWithIndex() => QueryVerifier.Verify(Folder, new VerifyOptions { Log = Options() });

    public void AssertIndexAgrees()
    {
        var report = VerifyWithIndex();
        Assert.True(
            report.Checked.Any(line => line.StartsWith("the search index agrees", StringComparison.Ordinal)),
            report.ToJson());
    }

    public void EditIndex(Action<Sqlite> edit)
    {
        using var database = new Sqlite(IndexFile);
        edit(database);
    }
}

internal static class RowExtensions
{
    public static JsonElement Json(this AuditRow row) => JsonElement.Parse(row.Utf8Json);

    public static List<JsonElement> JsonLines(this string text) =>
        [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];
}
