using System.Net;

namespace Sealbook.Postgres.Tests;

public sealed class OutageTests
{
    [Fact]
    public async Task Metrics_say_that_no_log_is_writable_while_the_database_is_down_and_nothing_else_is_answered()
    {
        using var cluster = new Cluster();
        using var node = new Node(cluster.Url("postgres"), Machine.NewKey());
        var (admin, reader) = (node.NewToken("admin"), node.NewToken("reader"));
        var (tied, revoked) = (node.NewToken("reader", "--log", "payments"), node.NewToken("reader", "--name", "former"));
        await node.StartAsync();
        (await node.SendAsync(admin, "DELETE /v1/tokens/former")).Is();
        Assert.Contains("sealbook_log_writable{log=\"payments\"} 1", (await node.SendAsync(reader, "GET /metrics")).Body);

        cluster.Crash();

        var metrics = await ScrapeUntil(body => !body.Contains("} 1", StringComparison.Ordinal));
        Assert.Equal(
            ["default", "payments", "security"],
            metrics.Split('\n')[1..^1].Select(line => line.Replace("sealbook_log_writable{log=\"", "").Replace("\"} 0", "")));
        foreach (var token in new[] { revoked, tied, "sbk_unknown", null })
        {
            (await node.SendAsync(token, "GET /metrics")).Is(HttpStatusCode.ServiceUnavailable);
        }

        (await node.SendAsync(reader, "GET LOG/rows")).Is(HttpStatusCode.ServiceUnavailable);
        cluster.Start();
        Assert.Contains("sealbook_log_records", await ScrapeUntil(body => body.Contains("writable{log=\"default\"} 1")));

        async Task<string> ScrapeUntil(Func<string, bool> holds)
        {
            using var patience = new CancellationTokenSource(Wait.Patience);
            while (true)
            {
                var reply = await node.SendAsync(reader, "GET /metrics");
                Assert.Equal(HttpStatusCode.OK, reply.Status);
                if (holds(reply.Body))
                {
                    return reply.Body;
                }

                await Task.Delay(100, patience.Token);
            }
        }
    }
}
