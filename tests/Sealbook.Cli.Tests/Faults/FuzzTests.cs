using System.Text;
using System.Text.Json;
using Sealbook.Agents.Hooks;
using Sealbook.Cli.Tests.Hooks;
using Sealbook.Json;

namespace Sealbook.Cli.Tests.Faults;

public sealed class FuzzTests : IDisposable
{
    private static readonly byte[][] Requests = Frames(
        "'method':'tools/call','params':{'name':'t','arguments':{'a':[1]},'_meta':{'progressToken':1,'traceparent':'00'}}",
        "'method':'tools/call','params':{'name':'t','inputResponses':{'q':{'action':'accept'}},'requestState':'s','task':{}}",
        "'method':'resources/read','params':{'uri':'file:///a'}",
        "'method':'tasks/get','params':{'taskId':'k'}");

    private static readonly byte[][] Answers = Frames(
        "'result':{'content':[{'type':'text','text':'a'}],'isError':false,'resultType':'complete'}",
        "'result':{'resultType':'input_required','inputRequests':{'q':{'method':'elicitation/create','params':{'mode':'url'}}}}",
        "'result':{'task':{'taskId':'k','status':'working'}}",
        "'error':{'code':-32000,'message':'no'}",
        "'method':'sampling/createMessage','params':{'messages':[],'modelPreferences':{'hints':[{'name':'m'}]},'maxTokens':5}");

    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void No_altered_frame_takes_a_call_past_the_proxy_unrecorded()
    {
        Write("requests", Fuzzer.Inputs("MCP frames from a client", 1000, Requests));

        var ended = _shell.Script("sealbook mcp -- sh -c 'cat >heard' <requests >answers").Exits();

        var forwarded = File.ReadLines(_shell.PathOf("heard")).Where(line => line.Trim() != "")
            .Count(line => JsonElement.Parse(line).TryGetProperty("method", out var method) && method.ValueEquals("tools/call"));
        Assert.InRange(forwarded, 50, _shell.Events.Count(record => record.At("type") == "tool.call" && record.At("of") is null));
        AssertSound(ended);
    }

    [Fact]
    public void No_altered_answer_leaves_a_call_without_its_outcome()
    {
        var answers = Fuzzer.Inputs("MCP frames from a server", 1000, Answers).ToList();
        Write("says", answers);
        Write("requests", answers.Select(_ => Requests[0]));

        // The client stays until the server has gone.
        var ended = _shell.Script(
            "mkfifo in; sealbook mcp -- sh -c \"head -n $1 >/dev/null; cat says\" <in >answers &"
            + " exec 3>in; cat requests >&3; wait $!",
            $"{answers.Count}").Exits();

        var calls = _shell.Events.FindAll(record => record.At("type") == "tool.call");
        Assert.Equal((answers.Count, 2 * answers.Count), (calls.Count(record => record.At("of") is not null), calls.Count));
        AssertSound(ended);
    }

    [Theory]
    [MemberData(nameof(Host.Names), MemberType = typeof(Host))]
    public async Task An_altered_hook_payload_is_recorded_or_refused(string name)
    {
        var host = Host.Named(name);
        Sent[] seeds =
        [
            host.Command(host.Before), host.Tool(host.Before, "mcp__a__b", "{'file_path':'/a'}", more: "'agent_id':'x'"),
            host.Command(host.After, more: "'duration_ms':5,'error':{'message':'Exit code 2'},'tool_response':{'exit_code':2}"),
            host.Event(host.TurnEnd, "'background_tasks':[1]"), host.Event("SubagentStart", "'agent_id':'x','agent_type':'t'"),
        ];
        await using (var log = _shell.Open())
        {
            await Fuzzer.Run($"{name} hook payloads", 300, [.. seeds.Select(sent => Encoding.UTF8.GetBytes(sent.Json))], input =>
            {
                HookPayload.EventNameIn(input);
                var payload = HookPayload.Read(new MemoryStream(input), new JsonBuffer());
                return new HookCall(payload, KnownHosts.Require(name), new AuditEvent()).RecordAsync(
                    HookStages.Of(payload, host.Before), () => log, new(DateTimeOffset.MaxValue, _ => { }, default));
            });
        }

        Assert.True(_shell.AssertIntact().Records > 20);
    }

    private static byte[][] Frames(params string[] members) =>
        Array.ConvertAll(members, rest => Encoding.UTF8.GetBytes($"{{'jsonrpc':'2.0','id':70707,{rest}}}".Replace('\'', '"')));

    /// <summary>Gives each frame an id of its own.</summary>
    private void Write(string name, IEnumerable<byte[]> frames) => File.WriteAllText(
        _shell.PathOf(name),
        string.Concat(frames.Select((frame, id) => Encoding.Latin1.GetString(frame).Replace("70707", $"{id}") + "\n")),
        Encoding.Latin1);

    private void AssertSound(Finished ended)
    {
        Assert.DoesNotMatch("INTERNAL_ERROR|AUDIT_WRITE_FAILED|was not recorded|Unhandled", ended.Error);
        _shell.AssertIntact();
    }
}
