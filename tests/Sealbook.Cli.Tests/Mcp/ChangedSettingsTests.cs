using System.Text.RegularExpressions;

namespace Sealbook.Cli.Tests.Mcp;

public sealed class ChangedSettingsTests : ProxyFixture
{
    private int _calls;

    [Fact]
    public async Task A_running_proxy_takes_up_a_new_rule_and_keeps_it_when_the_file_breaks()
    {
        await Start();
        Assert.False(await IsDenied());

        await SettingsEdit.AssertTakenUp(Shell, IsDenied);
        Shell.WriteSettings(SettingsEdit.Broken);

        await Wait.Until(() => !IsDenied().Result || Regex.IsMatch(Proxy.Error, SettingsEdit.Complaint));
        Assert.True(await IsDenied());
        SettingsEdit.AssertEachDecisionNamesItsSettings(Shell);
    }

    private async Task<bool> IsDenied()
    {
        var call = Call(++_calls, "wipe");
        var answered = Proxy.Out;
        Proxy.Send(call);
        await Wait.Until(() => Heard.EndsWith(call, StringComparison.Ordinal) || Proxy.Out != answered);
        if (Proxy.Out == answered)
        {
            await Down(Result(_calls));
            return false;
        }

        Assert.Contains(ErrorCodes.ToolDenied, (await ClientHears()).At("result.content.0.text"));
        return true;
    }
}
