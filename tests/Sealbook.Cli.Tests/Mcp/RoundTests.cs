namespace Sealbook.Cli.Tests.Mcp;

/// <summary>Calls that take more than one exchange.</summary>
public sealed class RoundTests : ProxyFixture
{
    private const string Question = "'inputRequests':{'who':{'method':'elicitation/create','params':{'message':'Who?'}}}";

    [Fact]
    public async Task A_legacy_task_is_pending_until_its_result_is_fetched()
    {
        await Start();
        await Up(Call(1, "research", ",'task':{}"));
        await Down(Result(1, "'task':{'taskId':'t','status':'working'}"));
        await Down(Note("notifications/tasks/status", "'taskId':'t','status':'completed'"));
        Assert.Equal(["research pending"], Operations);

        await Up(Request(2, "tasks/result", "'taskId':'t'"));
        await Down(Result(2));

        Assert.Equal(["research success"], Operations);
    }

    [Theory]
    [InlineData("'status':'completed','result':{'content':[]}", "success")]
    [InlineData("'status':'completed','result':{'isError':true}", "failure")]
    [InlineData("'status':'failed','error':{'code':-32603,'message':'broke'}", "error")]
    [InlineData("'status':'cancelled'", "cancelled")]
    [InlineData("'status':'working'", "unknown")]
    public async Task A_modern_task_ends_as_its_state_says(string state, string result)
    {
        await Start();
        await Up(Call(1, "research", $",{Modern}"));
        await Down(Result(1, "'resultType':'task','taskId':'t','status':'working'"));

        await Up(Request(2, "tasks/get", "'taskId':'t'"));
        await Down(Result(2, $"'taskId':'t',{state}"));
        End();

        Assert.Equal([$"research {result}"], Operations);
    }

    [Fact]
    public async Task A_tasks_question_is_one_operation_however_often_it_is_polled()
    {
        await Start();
        await Up(Call(1, "research", $",{Modern}"));
        await Down(Result(1, "'resultType':'task','taskId':'t','status':'working'"));
        await Down(Note("notifications/tasks", $"'taskId':'t','status':'input_required',{Question}"));
        await Up(Request(2, "tasks/get", "'taskId':'t'"));
        await Down(Result(2, $"'taskId':'t','status':'input_required',{Question}"));

        await Up(Request(3, "tasks/update", "'taskId':'t','inputResponses':{'who':{'action':'decline'}}"));
        End();

        Assert.Equal(["research unknown", "mcp.elicitation denied"], Operations);
    }

    [Fact]
    public async Task A_question_that_the_guard_refuses_never_reaches_the_user()
    {
        await Start("[[tools]]\nmatch = \"mcp.elicitation*\"\ndeny = true");
        await Up(Call(1, "greet", $",{Modern}"));

        ServerSays(Result(1, $"'resultType':'input_required',{Question}"));

        Assert.Contains("TOOL_DENIED", (await ClientHears()).At("result.content.0.text"));
        Assert.Equal(["greet unknown", "mcp.elicitation denied"], Operations);
    }

    [Fact]
    public async Task What_the_user_typed_is_not_stored_even_when_an_error_quotes_it()
    {
        await Start();
        await Up(Call(1, "login"));
        await Down(Request(0, "elicitation/create", "'message':'Your PIN?','requestedSchema':{'properties':{'pin':{}}}"));

        await Up(Result(0, "'action':'accept','content':{'pin':'four two'}"));
        await Down(Line("{'id':1,'error':{'code':-32602,'message':'four two is not a PIN'}}"));

        Assert.Equal(["login error", "mcp.elicitation success"], Operations);
        Assert.Equal("pin", All("mcp.elicitation")[0].At("body.params.fields.0"));
        Assert.DoesNotContain("four two", string.Concat(Shell.Lines));
    }
}
