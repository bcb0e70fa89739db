namespace Sealbook.Query.Tests;

public sealed class ShowTests : IDisposable
{
    private readonly QueryLog _log = new();

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task An_operation_is_found_by_its_id_a_prefix_or_either_seq()
    {
        var id = await _log.BeginAsync("{'tool':'a'}");
        await _log.AppendAsync(2);
        var outcome = await _log.FinishAsync(id);

        Assert.All(
            [id, id[..16].ToLowerInvariant(), "1", $" {outcome.Seq}"],
            name => Assert.Equal((1, outcome.Seq), (_log.Reader.Show(name).Row.Seq, _log.Reader.Show(name).Row.OutcomeSeq)));
        Assert.Contains("several ids", Assert.Throws<AuditException>(() => _log.Reader.Show(id[..10])).Message);
        Assert.All(
            ["5", "07ZZ"],
            name => Assert.Equal(ErrorCodes.RecordNotFound, Assert.Throws<AuditException>(() => _log.Reader.Show(name)).Code));
    }

    [Fact]
    public async Task It_links_to_the_approval_the_capability_and_the_session_key()
    {
        var approval = (await _log.RecordAsync(
            "{'type':'approval.granted'}",
            "{'type':'capability.created','params':{'tokenId':'cap-1'}}",
            "{'type':'capability.created','params':{'tokenId':'cap-10'}}"))[0].Id;
        await _log.RecordOwnAsync("{'type':'guard.granted','params':{'tokenId':'cap-1'}}");
        await _log.RecordOwnAsync("{'type':'key.created','sessionKey':'k'}");
        await _log.RecordOwnAsync("{'type':'key.used','sessionKey':'k'}");
        await _log.RecordAsync(
            $"{{'tool':'pay','sessionKey':'k','authorization':{{'type':'user_approval','id':'{approval}','tokenId':'cap-1'}}}}");

        Assert.Equal("approval:1 capability:2,4 sessionKey:5", LinksOf(7));
    }

    [Fact]
    public async Task It_links_a_session_to_its_parent_and_children()
    {
        await _log.RecordAsync(
            "{'type':'session.created','session':'root'}",
            "{'type':'agent.spawned','session':'child','parentSession':'root'}",
            "{'tool':'work','session':'child'}",
            "{'type':'agent.spawned','session':'leaf','parentSession':'child'}",
            "{'tool':'more','session':'leaf','parentSession':'child'}");

        Assert.Equal(("childSessions:2", "parentSession:1 childSessions:4"), (LinksOf(1), LinksOf(3)));
    }

    [Fact]
    public async Task Causes_link_both_ways_by_id_and_by_the_ids_of_one_source()
    {
        var id = (await _log.RecordAsync("{'tool':'a'}"))[0].Id;
        await _log.RecordOwnAsync($"{{'type':'guard.anomaly','causedBy':'{id}'}}");
        await _log.RecordOwnAsync("{'type':'x.y','sourceId':'e7'}", source: "astrid");
        await _log.RecordOwnAsync("{'type':'x.y','sourceId':'e7'}", source: "agent-world");
        await _log.RecordOwnAsync("{'type':'x.y','causedBy':'e7'}", source: "agent-world");

        Assert.Equal(["effects:2", "cause:1", "", "effects:5", "cause:4"], Enumerable.Range(1, 5).Select(LinksOf));
    }

    [Fact]
    public async Task An_imported_row_is_found_by_its_sources_id_and_a_bare_number_links_nothing()
    {
        await _log.RecordOwnAsync("{'type':'x.y','sourceId':'7'}", source: "agent-world");
        await _log.RecordOwnAsync("{'type':'x.y','sourceId':'op-1','causedBy':'7'}", source: "agent-world");

        Assert.Equal((2, "", ""), (_log.Reader.Show("op-1").Row.Seq, LinksOf(1), LinksOf(2)));
    }

    [Fact]
    public async Task An_approval_that_the_log_lacks_is_pointed_out()
    {
        await _log.RecordAsync("{'tool':'pay','authorization':{'type':'user_approval','approvalId':'made-up'}}");

        Assert.Collection(
            _log.Reader.Show("1").Notes,
            note => Assert.Equal("approval: the log has no record of made-up", note),
            note => Assert.Contains("Sealbook's guard did not ask for it", note));
    }

    private string LinksOf(int seq) =>
        string.Join(
            ' ',
            _log.Reader.Show($"{seq}").Links.Select(link => $"{link.Key}:{string.Join(',', link.Value.Select(row => row.Seq))}"));
}
