namespace Sealbook.Cli.Tests.Serving;

public sealed class IdStartTests : ServedShell
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Approve_deny_finish_and_revoke_take_the_start_of_an_id_that_no_other_has(bool throughServer)
    {
        await Start();
        var (first, second) = (await Begin(Writer, tier: 2), await Begin(Writer, tier: 2));
        var approver = Server.NewToken("approver");

        Assert.Contains("several ids start with 0", Run(approver, "approve", "0").Exits(2).Error);
        Assert.Contains("several ids start with 0", Run(Writer, "finish", "0", "--result", "cancelled").Exits(2).Error);
        Assert.Contains("APPROVAL_NOT_PENDING", Run(approver, "deny", "7ZZZZZZZZZ").Exits(2).Error);
        Run(approver, "deny", second[..16]).Exits();
        var grant = Run(approver, "approve", first[..16].ToLowerInvariant(), "--scope", "always", "--format", "json").Exits();
        Assert.Equal(first, Run(Writer, "finish", first[..16]).Exits().Json.At("id"));
        Assert.Contains("at least the first 8", Run(approver, "grants", "revoke", "0").Exits(2).Error);
        Run(approver, "grants", "revoke", grant.Json.At("tokenId")![..16]).Exits();

        Assert.Equal(
            [(second, "denied"), (first, "success")],
            Events.Where(record => record.At("of") is not null).Select(record => (record.At("id"), record.At("result"))));
        Assert.Equal("guard.grant_revoked", Events[^1].At("type"));

        Finished Run(string token, params string[] args)
        {
            Client.Variables["SEALBOOK_TOKEN"] = token;
            return (throughServer ? Client : Server.Shell).Run(args);
        }
    }

    [Fact]
    public async Task A_start_shows_a_writer_nothing_of_anothers_operations_and_a_retry_gets_the_whole_id()
    {
        await Start();
        var (own, other) = (await Begin(Writer, tier: 3), await Begin(Admin, tier: 3));

        var probe = await Server.SendAsync(Writer, "POST LOG/operations/0/finish");
        var theft = await Server.SendAsync(Writer, $"POST LOG/operations/{other[..25]}/finish");
        var late = await Server.SendAsync(Writer, $"POST LOG/operations/{other[..25]}/finish?late=true");
        var done = await Server.SendAsync(Writer, $"POST LOG/operations/{own[..16]}/finish", key: "k");
        var again = await Server.SendAsync(Writer, $"POST LOG/operations/{own[..16]}/finish", key: "k");

        Assert.DoesNotContain(other, probe.Body);
        Assert.Contains("OPERATION_NOT_OPEN", theft.Body);
        Assert.Contains("whole id", late.Body);
        Assert.Equal((own, done.Body), (done.Is().At("id"), again.Body));
        Assert.Equal(3, Events.Count);
    }

    private async Task<string> Begin(string token, int tier)
    {
        var answer = await Server.SendAsync(token, "POST LOG/operations", $$"""{"tool":"t","tier":{{tier}}}""");
        return System.Text.Json.JsonElement.Parse(answer.Body).At("id")!;
    }
}
