namespace Sealbook.Query.Tests;

public sealed class FilterTests : IDisposable
{
    private readonly QueryLog _log = new();

    public void Dispose() => _log.Dispose();

    [Theory]
    [InlineData("", "a b c imported")]
    [InlineData("type=file.*", "b")]
    [InlineData("tool=? tool=imp*d", "a b c imported")]
    [InlineData("tier=2", "a")]
    [InlineData("tier=NONE tier=2", "a b")]
    [InlineData("effective-tier=1", "a")]
    [InlineData("level=Sign risk=high", "a")]
    [InlineData("level=sign risk=low", "")]
    [InlineData("result=emergency_stopped", "c")]
    [InlineData("user=ana", "a b")]
    [InlineData("actor=ana", "a c")]
    [InlineData("actor=phone actor=c7", "b c")]
    [InlineData("channel=sms session=s1 session-key=k1 chain=0x2105 trace=t1", "a")]
    [InlineData("proposal=7 module=m manifest=h caused-by=e1", "b")]
    [InlineData("source=astrid", "imported")]
    [InlineData("violations-only", "c")]
    [InlineData("violations-only=false", "a b c imported")]
    [InlineData("search=ÉTÉ", "a")]
    [InlineData("search=\"x\\y", "b")]
    [InlineData("search=salt search=keep search=channel", "")]
    [InlineData("from-tick=5 to-tick=9", "b")]
    [InlineData("from-tick=10", "c")]
    [InlineData("since=24h", "b c imported")]
    [InlineData("until=2025-12-31", "a")]
    [InlineData("since=2025-12-31T23:30:00Z until=2025-12-31T23:30:00Z", "a")]
    [InlineData("since=all", "a b c imported")]
    public async Task Each_name_selects_its_rows(string filter, string tools)
    {
        await _log.RecordAsync(
            "{'tool':'a','tier':2,'effectiveTier':1,'level':'sign','risk':'high','user':'ana','channel':'sms','session':'s1',"
                + "'sessionKey':'k1','chainId':8453,'trace':'t1','at':'2025-12-31T23:30:00Z','params':{'note':'un été'}}",
            "{'type':'file.read','tool':'b','tier':'none','username':'ana','device':'phone','proposal':7,'module':'m',"
                + "'manifest':'h','causedBy':'e1','tick':9,'error':'say \\'x\\\\y'}",
            "{'tool':'c','result':'emergency-stopped','agent':'ana','connection':'c7','violation':true,'tick':10}");
        await _log.RecordOwnAsync("{'type':'log.rotated','tool':'imported'}", source: "astrid");

        Assert.Equal(tools, _log.Tools(filter));
        Assert.Equal(_log.Rows(filter).Count, _log.Reader.List(_log.Filter(filter), limit: 0).Total);
    }

    [Theory]
    [InlineData("type=*", "tool.call")]
    [InlineData("all", "log.created tool.call")]
    [InlineData("type=log.*", "log.created")]
    [InlineData("type=log.segment type=*", "tool.call")]
    public async Task The_logs_own_records_show_only_when_asked_for(string filter, string types)
    {
        await _log.AppendAsync(1);

        Assert.Equal(types, string.Join(' ', _log.Rows(filter).Select(row => row.At("type"))));
    }

    [Theory]
    [InlineData("since=today", "2026-01-04T18:30:00.000000Z")]
    [InlineData("until=yesterday", "2026-01-04T18:29:59.999999Z")]
    [InlineData("since=2026-01-02T08:00", "2026-01-02T02:30:00.000000Z")]
    [InlineData("since=2026-01-02T08:00:00-01:00", "2026-01-02T09:00:00.000000Z")]
    [InlineData("since=1.5h", "2026-01-05T07:30:00.000000Z")]
    public void A_time_without_an_offset_is_local_and_travels_as_an_instant(string filter, string instant)
    {
        _log.Clock.SetLocalTimeZone(TimeZoneInfo.CreateCustomTimeZone("India", TimeSpan.FromHours(5.5), null, null));

        var pairs = _log.Filter(filter).Pairs.ToList();

        Assert.Equal(instant, Assert.Single(pairs).Value);
        Assert.Equal(pairs, RowFilter.Parse(pairs).Pairs);
    }

    [Theory]
    [InlineData("tol=x", "did you mean \"tool\"")]
    [InlineData("tier=4", "--tier must be")]
    [InlineData("result=denied,error", "repeat it")]
    [InlineData("from-tick=soon", "whole number")]
    [InlineData("since=24", "--since must be")]
    [InlineData("since=99999999999d", "--since must be")]
    [InlineData("until=2026-02-30", "--until must be")]
    [InlineData("user=", "needs a value")]
    [InlineData("since=1h until=2h", "later than")]
    public void A_filter_that_could_never_match_is_refused(string filter, string message) =>
        Assert.Contains(message, Assert.Throws<AuditException>(() => _log.Filter(filter)).Message);

    [Fact]
    public async Task Pages_of_a_list_neither_skip_nor_repeat_while_the_log_grows()
    {
        await _log.AppendAsync(5);
        var first = _log.Reader.List(limit: 2, offset: 1);
        await _log.AppendAsync(3);

        var second = _log.Reader.List(limit: 2, cursor: first.NextCursor);

        Assert.Equal([4, 3, 2, 1], first.Rows.Concat(second.Rows).Select(row => row.Seq));
        Assert.Equal((5, 5, null), (first.Total, second.Total, second.NextCursor));
    }
}
