using System.Text;
using Sealbook.Storage;
using Sealbook.Verification;

namespace Sealbook.Postgres.Tests;

/// <summary>What every store must do.</summary>
public abstract class StoreContract : IDisposable
{
    private static readonly DateOnly Day = new(2026, 1, 5);

    private protected TestLog Home { get; } = new();

    internal static string Text(Stream stream)
    {
        using var reader = new StreamReader(stream);
        return reader.ReadToEnd();
    }

    [Fact]
    public void A_store_is_empty_until_a_segment_is_opened()
    {
        using var site = NewSite();
        Assert.Empty(site.Store.Snapshot());
        using var writer = site.Store.Lock(Wait.Patience, create: true)!;
        Assert.Null(writer.Newest);
        Assert.Empty(writer.Snapshot());
    }

    [Fact]
    public void Bytes_come_back_unchanged_from_any_offset_and_near_any_record()
    {
        using var site = NewSite();
        var text = Fill(site, 3000);
        using var segments = site.Store.Snapshot();
        var segment = Assert.Single(segments);

        Assert.Equal(text.Length, segment.Length);
        Assert.All([0, 1, 40_000, text.Length - 1, text.Length], at => Assert.Equal(text[at..], Text(segment.Open(at))));
        Assert.All([0, 1, 1500, 2999], seq =>
        {
            var rest = Text(segment.OpenNear(seq));
            Assert.EndsWith(rest, text, StringComparison.Ordinal);
            Assert.StartsWith("{\"seq\":", rest, StringComparison.Ordinal);
            Assert.InRange(rest.IndexOf($"{{\"seq\":{seq},", StringComparison.Ordinal), 0, 70_000);
        });
    }

    [Fact]
    public void A_snapshot_shows_nothing_that_is_written_after_it()
    {
        using var site = NewSite();
        var text = Fill(site, 5);
        using var before = site.Store.Snapshot();
        using (var writer = site.Store.Lock(Wait.Patience, create: false)!)
        {
            writer.Append(Encoding.UTF8.GetBytes(Lines(5, 1)));
            writer.CloseSegment(Day);
            writer.OpenSegment(Encoding.UTF8.GetBytes(Lines(6, 1)));
        }

        using var after = site.Store.Snapshot();
        Assert.Equal(text, Text(Assert.Single(before).Open()));
        Assert.Equal([(0, true), (6, false)], after.Select(segment => ((int)segment.FirstSeq, segment.IsClosed)));
    }

    [Fact]
    public void One_writer_holds_the_lock_and_the_next_sees_its_commit_in_the_same_segment_object()
    {
        using LogSite first = NewSite(), second = NewSite();
        var text = Fill(first, 2);
        Segment? seen;
        using (var held = first.Store.Lock(Wait.Patience, create: false)!)
        {
            seen = held.Newest;
            Assert.Throws<IOException>(() => second.Store.Lock(TimeSpan.FromMilliseconds(50), create: false));
        }

        using (var other = second.Store.Lock(Wait.Patience, create: false)!)
        {
            other.Append(Encoding.UTF8.GetBytes(Lines(2, 1)));
        }

        using var again = first.Store.Lock(Wait.Patience, create: false)!;
        Assert.Same(seen, again.Newest);
        Assert.Equal(Lines(2, 1), Text(seen!.Open(text.Length)));
    }

    [Fact]
    public void Staged_content_shows_only_after_its_swap_and_a_read_under_way_misses_no_record()
    {
        using LogSite site = NewSite(), rival = NewSite();
        var text = Fill(site, 3000, close: true);
        using var before = site.Store.Snapshot();
        var version = before[0].Version;
        using var reading = new StreamReader(before[0].Open());
        var read = reading.ReadLine() + "\n";

        using var archiver = site.Store.LockArchives(Wait.Patience)!;
        Assert.Null(rival.Store.LockArchives(TimeSpan.Zero));
        using var staged = archiver.Stage(before[0], compress: true);
        Enumerable.Range(0, 3000).ToList().ForEach(seq => staged.Write(Encoding.UTF8.GetBytes(Lines(seq, 1, body: ""))));
        staged.Finish();
        Assert.Equal(text, Text(before[0].Open()));
        staged.Swap();

        using var after = site.Store.Snapshot();
        Assert.Equal(Lines(0, 3000, body: ""), Text(after[0].Open()));
        Assert.NotEqual(version, after[0].Version);
        Assert.Equal(
            Enumerable.Range(0, 3000).Select(seq => $"{{\"seq\":{seq}"),
            (read + reading.ReadToEnd()).Split('\n')[..^1].Select(line => line.Split(',')[0]));
    }

    [Fact]
    public void Quarantine_makes_room_for_a_new_log_and_cached_values_come_back()
    {
        using var site = NewSite();
        Fill(site, 2);
        site.Store.WriteCache("note", [1, 2]);
        Assert.Equal([1, 2], site.Store.ReadCache("note"));
        Assert.Null(site.Store.ReadCache("other"));

        using var writer = site.Store.Lock(Wait.Patience, create: false)!;
        Assert.StartsWith("broken", writer.Quarantine("broken"), StringComparison.Ordinal);
        Assert.Null(writer.Newest);
        writer.OpenSegment(Encoding.UTF8.GetBytes(Lines(0, 1)));
        Assert.Equal(Lines(0, 1), Text(writer.Newest!.Open()));
    }

    [Fact]
    public async Task A_log_verifies_and_proves_after_rotation_a_new_key_and_retention()
    {
        var clock = Home.UseFakeClock();
        await using var log = AuditLog.Open(NewSite(), create: true);
        var old = await log.AppendAsync(Machine.Call("forgettable é\\"));
        await log.AppendAsync(new ToolCall("t", new { text = "kept é\\" }) { Violation = true });
        clock.Advance(TimeSpan.FromDays(60));
        await log.AppendAsync(Machine.Call("forgettable too"));
        await log.RotateSignerAsync();
        clock.Advance(TimeSpan.FromDays(40));
        await log.RetainAsync();

        using var site = NewSite();
        var report = new LogAudit(site, new VerifyOptions()).Run(default);
        Assert.True(report is { Verdict: Verdict.Intact, Stubs: 1, Summaries: 1, TailChecked: true }, report.ToJson());
        using var segments = site.Store.Snapshot();
        var text = string.Concat(segments.Select(segment => Text(segment.Open())));
        Assert.DoesNotContain("forgettable", text, StringComparison.Ordinal);
        Assert.Contains("kept é", text, StringComparison.Ordinal);
        using var prover = Proofs.LogProver.Open(NewSite());
        Assert.Equal(Verdict.Intact, LogVerifier.VerifyProof(prover.Prove(old.Seq), report.TrustedVkey!).Verdict);
    }

    public virtual void Dispose()
    {
        Home.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected abstract LogSite NewSite();

    private static string Lines(int first, int count, string body = "some text that takes room") => string.Concat(
        Enumerable.Range(first, count)
            .Select(seq => $"{{\"seq\":{seq},\"ts\":\"2026-01-05T09:00:00.000Z\",\"keep\":false,\"body\":\"{body}\"}}\n"));

    private static string Fill(LogSite site, int count, bool close = false)
    {
        using var writer = site.Store.Lock(Wait.Patience, create: true)!;
        writer.OpenSegment(Encoding.UTF8.GetBytes(Lines(0, 1)));
        writer.Append(Encoding.UTF8.GetBytes(Lines(1, count - 1)));
        if (close)
        {
            writer.CloseSegment(Day);
        }

        return Lines(0, count);
    }
}

public sealed class FileStoreTests : StoreContract
{
    private protected override LogSite NewSite() => LogSite.ForWriting(Home.Folder, Home.Options());
}

public sealed class PostgresStoreTests(Cluster cluster) : StoreContract
{
    private readonly PostgresStore _store = new(cluster.Url(cluster.NewDatabase()));

    public override void Dispose()
    {
        _store.Dispose();
        base.Dispose();
    }

    private protected override LogSite NewSite() => _store.SiteOf("default", Home.Options(), onlyReads: false);
}
