using System.Text.Json;
using Sealbook.Query.Exporting;

namespace Sealbook.Query.Tests;

public sealed class DamagedLogTests : IDisposable
{
    private readonly QueryLog _log = new();

    public void Dispose() => _log.Dispose();

    [Theory]
    [InlineData("\"tool-1\"", "\"tool-1", true)]
    [InlineData("\"tool-1\"", "\"tool\u001b[2J\"", false)]
    [InlineData("\"n\":1", "\"n\":1,", true)]
    [InlineData("{\"seq\":2", "{\"seq\":9", false)]
    [InlineData("{\"seq\":2", "garbage", false)]
    public async Task A_line_that_does_not_parse_is_skipped_and_named(string from, string to, bool wasIndexed)
    {
        await _log.AppendAsync(4);
        Assert.True(!wasIndexed || _log.Rows().Count == 4);
        TestLog.Rewrite(_log.ActiveFile, _log.Lines.Select(line => line.Replace(from, to)));

        Assert.Equal("tool-0 tool-2 tool-3", _log.Tools());
        Assert.Contains("skipped record 2 (audit.jsonl, line 3)", _log.Diagnostics);
        Assert.Equal("3", JsonElement.Parse(_log.Export(ExportFormat.Json).Text).At("meta.total_records"));
    }

    [Fact]
    public async Task Lines_that_are_swapped_or_repeated_are_shown_once_and_in_order()
    {
        await _log.AppendAsync(4);
        var lines = _log.Lines;
        TestLog.Rewrite(_log.ActiveFile, [lines[0], lines[2], lines[1], lines[1], lines[3], lines[4]]);

        Assert.Equal("tool-0 tool-1 tool-2 tool-3", _log.Tools());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_corrupt_or_missing_archive_does_not_hide_the_others(bool isDeleted)
    {
        foreach (var tool in new[] { "a", "b", "c" })
        {
            await _log.RecordAsync($"{{'tool':'{tool}'}}");
            await _log.RotateAsync();
        }

        Assert.Equal(3, _log.Reader.Stats().Total);
        var (archive, bytes) = (_log.Files[1], File.ReadAllBytes(_log.Files[1]));
        File.Delete(archive);
        if (!isDeleted)
        {
            File.WriteAllBytes(archive, bytes[..40]);
        }

        Assert.Equal(("a c", 2), (_log.Tools(), _log.Reader.Stats().Total));
        Assert.Contains("skipped records 2 to 3", _log.Diagnostics);
    }

    [Fact]
    public async Task A_cut_tail_is_read_with_a_warning()
    {
        await _log.AppendAsync(3);
        Assert.Equal(3, _log.Rows().Count);
        TestLog.Rewrite(_log.ActiveFile, _log.Lines[..^1]);

        Assert.Equal(2, _log.Reader.List(limit: 0).Total);
        Assert.Contains("its anchor shows that it had 4", _log.Diagnostics);
    }

    [Fact]
    public async Task No_changed_byte_makes_a_query_fail_or_print_bad_JSON()
    {
        await _log.FinishAsync(await _log.BeginAsync("{'tool':'a','details':{'k':1},'params':{'p':'é'}}"), "{'details':{'j':2}}");
        await _log.AppendAsync(1);
        var bytes = File.ReadAllBytes(_log.ActiveFile);
        var random = new Random(5);
        for (var trial = 0; trial < 400; trial++)
        {
            byte[] changed = [.. bytes];
            changed[random.Next(bytes.Length)] = "\"\\{}[],: \n\u00019x"u8[random.Next(13)];
            File.WriteAllBytes(_log.ActiveFile, changed);

            Assert.All(_log.Scanner.Query(RowFilter.Everything), row => Assert.NotNull(row.Json().At("seq")));
            Assert.InRange(_log.Scanner.Stats(RowFilter.Everything).Total, 0, 4);
        }
    }
}
