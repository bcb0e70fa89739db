using CsCheck;
using Sealbook.Settings;

namespace Sealbook.Import.Tests;

/// <summary>Each source event is recorded once, however often and in whatever file it comes.</summary>
public sealed class RepeatTests : IDisposable
{
    private readonly ImportLog _log = new();

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task Importing_twice_writes_nothing_at_all()
    {
        // The heads are those of longer chains than the excerpt beside them.
        string[] paths = [.. Directory.GetFiles(Made.PathOf("")).Except([Made.PathOf("astrid-heads.json")])];
        var first = await _log.ImportAsync(paths, new ImportOptions());
        var before = _log.Lines;

        var second = await _log.ImportAsync(paths, new ImportOptions());

        Assert.Equal(5, first.Files.Select(file => file.Source).Distinct().Count());
        Assert.Equal((0, first.Added + first.AlreadyImported), (second.Added, second.AlreadyImported));
        Assert.Equal(before, _log.Lines);
    }

    [Fact]
    public async Task A_file_that_grew_and_was_rotated_renamed_and_gzipped_adds_only_what_is_new()
    {
        await _log.ImportAsync(_log.Write("audit.jsonl", Connections(0, 5)));
        _log.Write("audit.1772000000007.jsonl.gz", Connections(0, 7));
        _log.Write("audit.jsonl", Connections(7, 3));
        _log.Write("copy/other-name.txt", Connections(2, 7));

        var report = await _log.ImportAsync(_log.Sources);

        Assert.Equal(5, report.Added);
        Assert.Equal(Enumerable.Range(0, 10).Select(number => $"dev-{number}"), _log.Events.Select(row => row.At("device")));
    }

    [Fact]
    public async Task A_filtered_and_respelt_export_adds_nothing_and_another_world_s_ids_are_not_mistaken_for_it()
    {
        await _log.ImportAsync(_log.Write("a.json", """[{"id":1,"time":1,"body":{"kind":"X","payload":{"x":28.0,"y":"é"}}}]"""));

        var same = await _log.ImportAsync(
            _log.Write("b.json", """{"body":{"payload":{"y":"\u00e9","x":28},"kind":"X"},"id":1,"time":1}"""));
        var other = await _log.ImportAsync(
            _log.Write("c.json", """[{"id":1,"time":1,"body":{"kind":"X","payload":{"x":29.0,"y":"é"}}}]"""));

        Assert.Equal((0, 1), (same.Added, other.Added));
    }

    [Fact]
    public async Task Equal_lines_without_an_id_are_separate_events_also_across_a_rotation()
    {
        var twin = Made.Connection(1);
        await _log.ImportAsync(_log.Write("audit.jsonl", Made.Connection(0), twin, twin));
        _log.Write("audit.1772000000001.jsonl", Made.Connection(0), twin, twin);
        _log.Write("audit.jsonl", twin, Made.Connection(2));
        _log.Write("audit.jsonl.gz", twin, Made.Connection(2));

        await _log.ImportAsync(_log.Sources);
        await _log.ImportAsync(_log.Sources);

        Assert.Equal(["dev-0", "dev-1", "dev-1", "dev-1", "dev-2"], _log.Events.Select(row => row.At("device")));
    }

    [Fact]
    public async Task Rows_that_retention_turned_into_stubs_do_not_come_back()
    {
        var clock = _log.UseFakeClock();
        await _log.ImportAsync(_log.Write("audit.jsonl", Connections(0, 20)));
        clock.Advance(TimeSpan.FromDays(100));
        await using (var log = _log.Open())
        {
            await log.RetainAsync();
        }

        Directory.Delete(_log.CacheFolder, recursive: true);
        var report = await _log.ImportAsync(_log.Write("part.jsonl.gz", Connections(10, 11)));

        Assert.Equal((1, 10), (report.Added, report.AlreadyImported));
        Assert.Equal(["dev-20"], _log.Events.Select(row => row.At("device")));
        Assert.DoesNotContain(_log.Lines, line => line.Contains("dev-1"));
        _log.AssertIntact();
    }

    [Fact]
    public async Task An_import_that_was_stopped_half_way_is_finished_by_the_next()
    {
        var path = _log.Write("audit.jsonl", Connections(0, 12_000));
        using var stop = new CancellationTokenSource();
        var options = new ImportOptions { Progress = new OnProgress(done => done > 0.9, stop.Cancel) };

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => _log.ImportAsync([path], options, stop.Token));
        var before = _log.Events.Count;
        var report = await _log.ImportAsync(path);

        Assert.InRange(before, 1, 11_999);
        Assert.Equal((12_000 - before, before), (report.Added, report.AlreadyImported));
        Assert.Equal(12_000, _log.Events.Count);
    }

    [Fact]
    public async Task Imports_that_run_at_once_add_each_row_once_and_mind_the_segment_size()
    {
        _log.Settings = new AuditSettings { Rotation = new RotationSettings { MaxSizeMb = 0.25m } };
        string[] paths = [_log.Write("audit.jsonl", Connections(0, 3000))];
        _log.Open().Dispose();

        var reports = await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => _log.ImportAsync(paths, new ImportOptions())));

        Assert.Equal([0, 0, 3000], reports.Select(report => report.Added).Order());
        Assert.Equal(3000, _log.Events.Count);
        Assert.All(_log.Files, file => Assert.InRange(new FileInfo(file).Length, 1, 280 * 1024));
        _log.AssertIntact();
    }

    [Fact]
    public async Task An_import_whose_lock_was_deleted_with_the_cache_stops()
    {
        var path = _log.Write("audit.jsonl", Connections(0, 10));
        var options = new ImportOptions
        {
            Progress = new OnProgress(done => done > 0.5, () => Directory.Delete(_log.CacheFolder, true)),
        };

        var error = await Assert.ThrowsAsync<AuditException>(() => _log.ImportAsync([path], options));

        Assert.Equal(ErrorCodes.WriteFailed, error.Code);
        Assert.Empty(_log.Events);
    }

    [Fact]
    public Task However_a_log_is_cut_into_growing_files_each_operation_ends_up_once_with_its_outcome() =>
        Gen.Shuffle(Enumerable.Range(0, 24).Select(half => half / 2).ToArray())
            .Select(Gen.Int[1, 24].Array[0, 4])
            .SampleAsync(
                async (order, cuts) =>
                {
                    using var log = new ImportLog();
                    var lines = order
                        .Select((id, at) => Array.IndexOf(order, id) == at ? Made.Opening(id) : Made.Closing(id))
                        .ToList();
                    foreach (var cut in cuts.Append(lines.Count))
                    {
                        await log.ImportAsync(log.Write("audit.jsonl", lines[..cut]));
                    }

                    Assert.Equal(12, log.Events.Count(record => record.At("of") is null));
                    Assert.Equal(12, log.Events.Count(record => record.At("result") == "success"));
                },
            seed: "0N0XIzNsQ0O2",
            iter: 12,
            threads: 1);

    private static IEnumerable<string> Connections(int first, int count) =>
        Enumerable.Range(first, count).Select(Made.Connection);
}
