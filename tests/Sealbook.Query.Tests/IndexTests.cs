using System.Text;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Platform;
using Sealbook.Query.Indexing;
using Sealbook.Verification;

namespace Sealbook.Query.Tests;

public sealed class IndexTests : IDisposable
{
    private readonly QueryLog _log = new();

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task It_is_private_and_holds_no_body_text()
    {
        await _log.RecordAsync("{'tool':'in-the-head','params':{'a':'in-the-body'},'error':'in-the-body'}");

        Assert.Single(_log.Rows("search=in-the-body"));

        Assert.Equal(
            (Disk.PrivateFolder, Disk.PrivateFile),
            (File.GetUnixFileMode(_log.IndexFolder), File.GetUnixFileMode(_log.IndexFile)));
        Assert.Equal((true, false), (IndexHolds("in-the-head"), IndexHolds("in-the-body")));
    }

    [Fact]
    public async Task Retention_leaves_no_trace_of_a_stub_in_it_and_does_not_delete_it()
    {
        for (var round = 0; round < 5; round++)
        {
            await _log.RecordAsync(Enumerable.Range(0, 1000).Select(i => $"{{'tool':'t','user':'fleeting-{i}','tier':3}}"));
            await _log.RecordAsync("{'tool':'t','user':'lasting','tier':1}");
            Assert.Single(_log.Reader.List(limit: 1).Rows);
        }

        var term = BitConverter.GetBytes(Terms.Of(Member.User, "fleeting-7")).Reverse().ToArray();
        Assert.True(IndexHolds("fleeting") && File.ReadAllBytes(_log.IndexFile).AsSpan().IndexOf(term) >= 0);

        await _log.RetainAfterAsync(days: 91);

        Assert.Equal((false, true), (IndexHolds("fleeting"), IndexHolds("lasting")));
        Assert.True(File.ReadAllBytes(_log.IndexFile).AsSpan().IndexOf(term) < 0);
        _log.AssertIndexAgrees();
    }

    [Theory]
    [InlineData("DELETE FROM terms WHERE rows = 2")]
    [InlineData("UPDATE terms SET rows = 1 WHERE rows = 2")]
    [InlineData("UPDATE terms SET block = 0.5 WHERE rows = 2")]
    [InlineData("INSERT INTO terms VALUES(1, 0, 1)")]
    [InlineData("DELETE FROM blocks")]
    [InlineData("DELETE FROM parts WHERE key = 4")]
    [InlineData("UPDATE parts SET data = (SELECT data FROM parts WHERE key = 3) WHERE key = 4")]
    public async Task Verify_notices_an_edit_of_any_table(string edit)
    {
        await _log.RecordAsync("{'tool':'a'}", "{'tool':'a'}", "{'tool':'b'}");
        Assert.Equal("a a", _log.Tools("tool=a"));
        _log.AssertIndexAgrees();

        _log.EditIndex(database => database.Script(edit));

        AssertIndexIsBlamed();
    }

    [Fact]
    public async Task Verify_notices_a_forged_block_that_keeps_an_operation_pending()
    {
        var id = await _log.BeginAsync("{'tool':'slow'}");
        await _log.RecordAsync(Enumerable.Repeat("{'tool':'filler'}", Block.Capacity));
        Assert.Equal("slow", _log.Tools("result=pending"));
        var pending = Read(block: 0);
        var outcome = await _log.FinishAsync(id);
        Assert.Equal("", _log.Tools("result=pending"));

        // Each block, and each term, is right when taken alone.
        var orphaned = Read(block: 1);
        orphaned.Add(outcome.Seq, new RecordFields(Encoding.UTF8.GetBytes(_log.Lines[^1])));
        _log.EditIndex(database =>
        {
            var tables = new IndexTables(database);
            database.Script("DELETE FROM terms");
            foreach (var block in new[] { pending, orphaned })
            {
                tables.WriteBlock(block);
                Terms.Of(block).ToList().ForEach(term => tables.WriteTerm(term.Key, block.Number, term.Value));
            }
        });

        Assert.Equal("slow", _log.Tools("result=pending"));
        AssertIndexIsBlamed();
    }

    [Fact]
    public async Task An_index_that_is_merely_behind_is_not_damage()
    {
        await _log.AppendAsync(3);
        Assert.Equal(3, _log.Rows().Count);
        var before = File.ReadAllBytes(_log.IndexFile);
        await _log.RetainAfterAsync(days: 91);
        await _log.AppendAsync(1);

        File.WriteAllBytes(_log.IndexFile, before);

        _log.AssertIndexAgrees();
        Assert.Equal(1, _log.StrictReader.List(limit: 0).Total);
    }

    [Theory]
    [InlineData("UPDATE parts SET data = zeroblob(length(data)) WHERE key = 64")]
    [InlineData("DROP TABLE terms; CREATE VIEW terms(term, block, rows) AS SELECT 1, 1, 1")]
    [InlineData("DELETE FROM state")]
    [InlineData("garbage")]
    public async Task A_damaged_index_is_built_again_even_in_the_middle_of_a_query(string damage)
    {
        await _log.RecordAsync(Enumerable.Repeat("{'tool':'a'}", Block.Capacity + 5));
        var expected = _log.Reader.Query().Select(row => row.Seq).ToList();
        if (damage == "garbage")
        {
            File.WriteAllText(_log.IndexFile, new string('x', 5000));
        }
        else
        {
            _log.EditIndex(database => database.Script(damage));
        }

        Assert.Equal(expected, _log.Reader.Query(_log.Filter("tool=a")).Select(row => row.Seq));
        _log.AssertIndexAgrees();
    }

    [Fact]
    public async Task The_index_of_another_log_is_not_believed()
    {
        using var other = new QueryLog();
        await other.RecordAsync("{'tool':'theirs'}");
        await _log.RecordAsync("{'tool':'ours'}");
        Assert.Single(other.Rows());

        TestLog.CopyFolder(other.IndexFolder, _log.IndexFolder);

        Assert.Equal(Verdict.Intact, _log.VerifyWithIndex().Verdict);
        Assert.Equal("ours", _log.Tools("tool=ours"));
    }

    [Fact]
    public async Task A_link_in_place_of_the_index_is_not_written_through()
    {
        await _log.RecordAsync("{'tool':'a'}");
        var victim = Path.Combine(_log.Home, "precious");
        File.WriteAllText(victim, "precious");
        Directory.CreateDirectory(_log.IndexFolder);
        File.CreateSymbolicLink(_log.IndexFile, victim);

        Assert.Equal(("a", "precious"), (_log.Tools("tool=a"), File.ReadAllText(victim)));
    }

    [Fact]
    public async Task A_log_where_no_index_can_be_made_still_answers()
    {
        await _log.RecordAsync("{'tool':'a'}", "{'tool':'b'}");
        Directory.Delete(_log.CacheFolder, recursive: true);
        File.WriteAllText(_log.CacheFolder, "not a folder");

        Assert.Equal(("b", 2), (_log.Tools("tool=b"), _log.Reader.Stats().Total));
    }

    [Fact]
    public async Task Readers_share_it_while_a_writer_appends()
    {
        await using var log = _log.Open();
        var writing = Task.Run(async () =>
        {
            for (var i = 0; i < 25; i++)
            {
                await log.AppendAsync(Enumerable.Repeat(QueryLog.Event("{'tool':'a'}"), 200));
            }
        });

        await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => Task.Run(() =>
        {
            do
            {
                var page = _log.Reader.List(_log.Filter("tool=a"), limit: 1);
                Assert.Equal(page.Rows.SingleOrDefault()?.Seq ?? 0, page.Total);
            }
            while (!writing.IsCompleted);
        })).Append(writing));

        _log.AssertIndexAgrees();
    }

    private bool IndexHolds(string text) => Directory.GetFiles(_log.IndexFolder)
        .Any(file => File.ReadAllBytes(file).AsSpan().IndexOf(Encoding.UTF8.GetBytes(text)) >= 0);

    private Block Read(long block)
    {
        using var database = new Sqlite(_log.IndexFile);
        return new IndexTables(database).ReadBlock(block, Block.Members);
    }

    private void AssertIndexIsBlamed()
    {
        var damage = _log.VerifyWithIndex().Damage;
        Assert.Equal(DamageKind.Index, damage?.Kind);
        Assert.Contains("deleting cache/", damage!.Message);
        Directory.Delete(_log.CacheFolder, recursive: true);
        Assert.Equal(Verdict.Intact, _log.VerifyWithIndex().Verdict);
    }
}
