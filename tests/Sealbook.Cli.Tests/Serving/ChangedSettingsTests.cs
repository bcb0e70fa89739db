using System.Net;

namespace Sealbook.Cli.Tests.Serving;

public sealed class ChangedSettingsTests : ServedShell
{
    [Fact]
    public async Task A_running_server_takes_up_a_new_rule_and_keeps_it_when_the_file_breaks()
    {
        await Start();
        Assert.Equal("[]", AsAdmin("status --format json").Json.At("guard.warnings"));
        Assert.False(await IsDenied());

        await SettingsEdit.AssertTakenUp(Server.Shell, IsDenied);
        Server.Shell.WriteSettings(SettingsEdit.Broken);

        await Wait.Until(() => AsAdmin("status --format json").Json.At("guard.warnings.0") is not null);
        Assert.Matches(SettingsEdit.Complaint, AsAdmin("status").Out);
        Assert.Matches(SettingsEdit.Complaint, Server.Process.Error);
        Assert.True(await IsDenied());
        SettingsEdit.AssertEachDecisionNamesItsSettings(Server.Shell);

        Server.Shell.WriteSettings("");

        await Wait.Until(() => AsAdmin("status --format json").Json.At("guard.warnings.0") is null);
        Assert.False(await IsDenied());
    }

    private async Task<bool> IsDenied()
    {
        var reply = await Server.SendAsync(Writer, "POST LOG/operations", """{"tool":"wipe"}""");
        return reply.Status != HttpStatusCode.OK && reply.Is(HttpStatusCode.Conflict).At("code") == ErrorCodes.ToolDenied;
    }
}
