namespace Sealbook.Cli.Tests.Mcp;

public sealed class UnclearLineTests : ProxyFixture
{
    [Theory]
    [InlineData("{'id':1,'method':'ping','method':'tools/call','params':{'name':'rm'}}", "1", "repeated")]
    [InlineData("{'id':1,'method':'ping','Method':'tools/call','params':{'name':'rm'}}", "1", "letter case")]
    [InlineData("{'id':1,'method':'tools/call','params':{'name':'ls','name':'rm'}}", "1", "repeated")]
    [InlineData("{'id':1,'method':'tools/call','params':{'name':'rm','arguments':{'a':{'p':1,'p':2}}}}", "1", "repeated")]
    [InlineData("{'id':1,'method':'Tools/Call','params':{'name':'rm'}}", "1", "taken for another")]
    [InlineData("{'id':1,'method':'tools/call','params':['rm']}", "1", "params.name")]
    [InlineData("\uFEFF{'id':1,'method':'tools/call','params':{'name':'rm'}}", "1", "byte-order mark")]
    [InlineData("{'id':1,'method':'ping','x':\r{'id':2,'method':'tools/call','params':{'name':'rm'}}\r}", "1", "carriage")]
    [InlineData("{'id':1,'method':'ping'}{'id':2,'method':'tools/call','params':{'name':'rm'}}", "1", "not valid JSON")]
    [InlineData("rm -rf", null, "not valid JSON")]
    public async Task It_is_answered_with_the_cause_and_never_forwarded(string line, string? id, string cause)
    {
        await Start();

        Proxy.Send(Line(line));

        var answer = await ClientHears();
        Assert.Equal((id, "-32600"), (answer.At("id"), answer.At("error.code")));
        Assert.Contains(cause, answer.At("error.message"));
        await Up(Request(9, "ping"));
    }

    [Fact]
    public async Task A_batch_is_refused_call_by_call_and_the_refusal_is_recorded()
    {
        await Start();

        Proxy.Send($"[{Call(1, "a").TrimEnd()},{Call(2, "b").TrimEnd()}]\n");

        Assert.Equal(["1", "2"], (await ClientHears()).EnumerateArray().Select(answer => answer.At("id")));
        End();
        Assert.Equal(("", "denied"), (Heard, Assert.Single(All("mcp.line.refused")).At("result")));
    }

    [Fact]
    public async Task An_escaped_method_is_recorded_and_a_call_with_no_id_or_a_busy_one_is_not_forwarded()
    {
        await Start();

        await Up(Request(1, @"tools\/call", "'name':'escaped'"));
        Proxy.Send(Note("tools/call", "'name':'nameless'") + Call(1, "twin"));

        Assert.False((await ClientHears()).TryGetProperty("id", out _));
        await Up(Request(9, "ping"));
        Assert.Equal(["escaped pending"], Operations);
    }

    [Fact]
    public async Task A_servers_banner_goes_to_stderr_and_an_unreadable_answer_becomes_an_error()
    {
        await Start();
        await Up(Call(1, "look"));

        ServerSays("Listening on stdio\n" + Result(1, "'isError':true,'isError':false"));

        var answer = await ClientHears();
        Assert.Equal(("1", "-32603"), (answer.At("id"), answer.At("error.code")));
        End();
        Assert.Equal(["look unknown"], Operations);
        Assert.Contains("a line from the server was not forwarded", Proxy.Error);
    }

    [Fact]
    public async Task An_answer_that_no_parser_reads_becomes_an_error_wherever_its_id_stands()
    {
        string[] answers =
        [
            "{'result':{'mean':NaN},'jsonrpc':'2.0','id':#}",
            "{'result':{'range':[-Infinity,Infinity],'id':99},'jsonrpc':'2.0','id':'#'}",
            "{'result':{'text':'a\traw } tab \\x'},'id':#}",
            "{'result':{'text':'a 5' nail'},'jsonrpc':'2.0','id':#}",
            "50%\r{'jsonrpc':'2.0','id':#,'result':{}}",
            "[==> ] 'a {b} 50%\r100%\r {'jsonrpc':'2.0','id':#,'error':{'code':1}}",
            "{'level':30,'id':1,'msg':'x'}{'jsonrpc':'2.0','id':#,'result':{}}",
            "{'done':5\r{'jsonrpc':'2.0','id':#,'result':{}}",
            "Loading...{'jsonrpc':'2.0','id':#,'result':{}}",
        ];
        await Start();
        await Up(Call(99, "other"));

        foreach (var (id, answer) in answers.Index())
        {
            await Up(Call(id, "look"));
            ServerSays(Line(answer.Replace("#", $"{id}")));

            var heard = await ClientHears();
            Assert.Equal(($"{id}", "-32603"), (heard.At("id"), heard.At("error.code")));
        }

        Assert.Equal(["other pending", .. answers.Select(_ => "look unknown")], Operations);
    }

    [Fact]
    public async Task A_servers_log_line_answers_nothing_whatever_its_members()
    {
        await Start();
        var call = Call(1, "look");
        await Up(call);

        ServerSays(Line("{'level':30,'id':1,'msg':'x'}") + Line("{'id':1}") + Line("{'id':1,'error':'slow','time':5}")
            + Line("{'id':1,'result':NaN,'msg':'x'}") + Line("{'id':1,'method':'tools/call','msg':'received'}")
            + Line("{'level':20,'jsonrpc':'2.0','id':1,'method':'tools/call','params':{'name':'look'}}")
            + $"DEBUG received {call}" + $"DEBUG sending {Result(1, "'isError':true")}");

        await Down(Result(1, "'isError':true"));
        End();
        Assert.Equal(["look failure"], Operations);
        Assert.Equal(call, Heard);
        Assert.Contains("a server must log to stderr", Proxy.Error);
    }

    [Fact]
    public async Task A_line_past_the_limit_is_refused_and_the_next_one_works()
    {
        await Start();

        Proxy.Send(Line($"{{'method':'tools/call','params':{{'name':'big','text':'{new string('a', 65 << 20)}'}},'id':7}}"));

        var answer = await ClientHears();
        Assert.Equal(("7", "INPUT_TOO_LARGE"), (answer.At("id"), answer.At("error.data.sealbook")));
        await Up(Call(8, "small"));
    }
}
