using Sealbook.Query.Indexing;

namespace Sealbook.Query.Tests;

public sealed class IndexPropertyTests : IDisposable
{
    private static readonly string[][] Choices =
    [
        ["tool=t1", "tool=t1 tool=t2", "tool=t*", "type=file.read", "type=log.*", "type=key.used type=log.segment"],
        ["result=pending", "result=denied", "result=success result=unknown", "violations-only", "effective-tier=1"],
        ["user=u1", "user=u1 user=u2", "actor=u2", "trace=r3", "session-key=k1", "tier=1", "from-tick=20 to-tick=40"],
        ["since=40d", "until=20d", "all", "id=01KE", "search=P7"],
    ];

    private readonly QueryLog _log = new();
    private readonly List<string> _open = [];

    public void Dispose() => _log.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task The_index_answers_as_a_scan_does_across_rotation_and_retention(int seed)
    {
        var random = new Random(seed);
        var sizes = new List<long>();
        for (var round = 0; round < 7; round++)
        {
            sizes.Add(await GrowAsync(random));
            await ChangeAsync(round, random);
            if (round > 0)
            {
                _log.AssertIndexAgrees();
            }

            for (var question = 0; question < 6; question++)
            {
                Compare(RandomFilter(random), size: question % 2 == 0 ? null : sizes[random.Next(sizes.Count)], random);
            }
        }

        _log.AssertIndexAgrees();
        Assert.True(sizes[^1] > 3 * Block.Capacity && _log.VerifyWithIndex() is { Stubs: > 0, Summaries: > 0 });
        Assert.Equal("", _log.Diagnostics);
    }

    private static string Some(Random random, params string[] members) =>
        string.Concat(members.Where(_ => random.Next(3) == 0).Select(member => $",{member}"));

    private static string RandomFilter(Random random) =>
        string.Join(' ', Choices.Where(_ => random.Next(3) == 0).Select(choices => choices[random.Next(choices.Length)]));

    private static AuditEvent RandomEvent(Random r) =>
        QueryLog.Event(
            $"{{'tool':'t{r.Next(4)}','result':'{r.Next(30) switch { < 8 => "pending", 8 => "denied", _ => "success" }}'"
                + Some(
                    r,
                    "'type':'file.read'",
                    $"'user':'u{r.Next(3)}'",
                    $"'username':'u{r.Next(3)}'",
                    $"'agent':'u{r.Next(3)}'",
                    $"'trace':'r{r.Next(900)}'",
                    $"'tick':{r.Next(60)}",
                    $"'amountUsd':{r.Next(9)}.25",
                    $"'sessionKey':'k{r.Next(3)}'",
                    $"'params':{{'p':'p{r.Next(50)}'}}",
                    $"'tier':{(r.Next(20) == 0 ? 1 : 3)}",
                    $"'at':{1_767_000_000 + r.Next(9_000_000)}")
                + "}");

    private static AuditEvent RandomOutcome(Random r) =>
        QueryLog.Event(
            $"{{'result':'{(r.Next(3) == 0 ? "failure" : "success")}'"
                + Some(r, $"'user':'u{r.Next(3)}'", "'tool':'t9'", "'gasUsed':7")
                + (r.Next(8) == 0 ? Some(r, "'violation':true", "'effectiveTier':1", "'txHash':'0xab'", "'amountUsd':2") : "")
                + "}");

    private async Task<long> GrowAsync(Random random)
    {
        await using var log = _log.OpenKeepingIndex();
        AuditEvent[] events = [.. Enumerable.Range(0, random.Next(1200, 2200)).Select(_ => RandomEvent(random))];
        var receipts = await log.AppendAsync(events);
        _open.AddRange(receipts.Where((_, i) => events[i].Result == AuditResult.Pending).Select(receipt => receipt.Id));
        var finishing = _open.Where(_ => random.Next(3) > 0).ToList();
        _open.RemoveAll(finishing.ToHashSet().Contains);
        await Task.WhenAll(finishing.Select(id => log.FinishAsync(id, RandomOutcome(random))).ToList());
        return receipts[random.Next(receipts.Count)].Seq;
    }

    private async Task ChangeAsync(int round, Random random)
    {
        await _log.RecordOwnAsync(
            $"{{'type':'key.{(random.Next(3) == 0 ? "revoked" : "used")}','sessionKey':'k{random.Next(3)}'}}");
        if (round % 2 == 0)
        {
            await (round % 4 == 0 ? _log.RotateAsync() : Task.CompletedTask);
            return;
        }

        // Retention closes what was left open.
        _open.Clear();
        await _log.RetainAfterAsync(days: random.Next(46, 60));
    }

    private void Compare(string text, long? size, Random random)
    {
        var filter = _log.Filter(text);
        using var site = LogSite.ForReading(_log.Folder, _log.Options());
        using var session = new QuerySession(site, QuerySession.Scan);
        using var scan = QuerySession.Scan(session);
        using var index = BlockIndex.Open(session, fromScratch: false, progress: null);
        var whole = new RowRange(size ?? session.Snapshot.Size) { NewestFirst = random.Next(2) == 0 };
        var part = whole with { Low = random.NextInt64(whole.Size / 2), ChangedFrom = random.NextInt64(whole.Size) };
        var expected = scan.Select(filter, whole).ToList();

        Assert.True(expected.SequenceEqual(index.Select(filter, whole)), $"{text} in {whole}");
        Assert.True(scan.Select(filter, part).SequenceEqual(index.Select(filter, part)), $"{text} in {part}");
        Assert.Equal((text, expected.Count), (text, index.Count(filter, whole.Size)));
        Assert.Equal((text, expected.Count), (text, index.Tally(filter, whole.Size, []).Total));
        if (size is null)
        {
            Assert.Equal(_log.Scanner.List(filter, limit: 20).ToJson(), _log.StrictReader.List(filter, limit: 20).ToJson());
            Assert.Equal(_log.Scanner.Stats(filter).ToJson(), _log.StrictReader.Stats(filter).ToJson());
        }
    }
}
