using System.Net;

namespace Sealbook.Cli.Tests.Serving;

public sealed class UnwrittenStopTests : ServedShell
{
    [Fact]
    public async Task A_stop_through_a_server_whose_log_is_out_of_reach_ends_what_runs()
    {
        await Start();
        var run = Client.Start("run", "--", "sh", "-c", "trap 'touch ended; exit 1' TERM; touch ran; sleep 300 & wait");
        await Wait.Until(() => HasRun);
        var away = Server.Shell.PathOf("away");
        File.Move(Server.Shell.ActiveFile, away);

        // Every client gives an idempotency key, and looking it up needs the log.
        var reply = await Server.SendAsync(Admin, "POST LOG/stop", "{}", key: "a");

        Assert.Contains("ended all the same", reply.Is(HttpStatusCode.ServiceUnavailable).At("detail"));
        await Wait.Until(() => File.Exists(Client.PathOf("ended")));
        File.Move(away, Server.Shell.ActiveFile);
        run.Finish().Exits(125);
        Assert.Contains(ErrorCodes.EmergencyStop, Client.Run("run", "--", "true").Exits(125).Error);
        Assert.Equal("ana", Assert.Single(Events, record => record.At("type") == "guard.stopped").At("user"));
    }
}
