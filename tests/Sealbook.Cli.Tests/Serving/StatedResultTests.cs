namespace Sealbook.Cli.Tests.Serving;

public sealed class StatedResultTests : ServedShell
{
    private const string Stated = """
        {"tool":"d","error":"no route to host"}
        {"type":"exec.completed","exitCode":1}
        {"tool":"b","success":false}
        {"type":"exec.completed","actor":{"deviceId":"d1"},"outcome":"denied"}
        {"tool":"c","status":"kaputt"}
        """;

    [Fact]
    public async Task A_stated_failure_is_no_success_beside_the_log_or_through_a_server()
    {
        await Start();

        foreach (var shell in new[] { Server.Shell, Client })
        {
            shell.Pipe(Stated, "record").Exits();
            var id = shell.Pipe("""{"tool":"deploy"}""", "begin").Exits().Json.At("id")!;
            shell.Pipe("""{"status":"failed"}""", "finish", id, "-").Exits();

            Assert.Equal(
                ["failure", "failure", "failure", "denied", "unknown", "pending", "failure"],
                Events[^7..].Select(record => record.At("result")));
        }
    }
}
