namespace Sealbook.Cli.Tests.Mcp;

/// <summary>Calls that take more than one exchange.</summary>
public sealed class RoundTests : ProxyFixture
{
    private const string Question = "'inputRequests':{'who':{'method':'elicitation/create','params':{'message':'Who?'}}}";

    private const string Visits = "{'code':-32042,'message':'Sign in','data':{'elicitations':["
        + "{'mode':'url','elicitationId':'a','url':'https://a.example'},{'elicitationId':'b','url':'https://b.example'}]}}";

    /// <summary>The latest result of each question, in the order of asking.</summary>
    private List<string> Answers => [.. Operations
        .Where(operation => operation.StartsWith("mcp.elicitation ", StringComparison.Ordinal))
        .Select(operation => operation.Split(' ')[1])];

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
    public async Task Parallel_calls_are_told_apart_by_their_arguments_however_those_are_spelled()
    {
        await Start();
        await Asked(1, "{'path':'a','n':[1.0,2]}");
        await Asked(2, "{'path':'a','n':[2,1]}");

        await Up(Retry(3, "{'path':'a','n':[2,1]}", "decline"));
        await Up(Retry(4, @"{ 'n':[1,2], 'path':'\u0061' }", "accept"));

        Assert.Equal(["success", "denied"], Answers);
        var calls = All("tool.call").FindAll(record => record.At("result") == "pending");
        Assert.Equal([null, null, calls[1].At("id"), calls[0].At("id")], calls.Select(call => call.At("causedBy")));
    }

    [Fact]
    public async Task Identical_calls_are_told_apart_by_the_names_of_their_questions()
    {
        await Start();
        await Asked(1, "{}", question: "first");
        await Asked(2, "{}", question: "second");

        await Up(Retry(3, "{}", "decline", question: "second"));
        await Up(Retry(4, "{}", "accept", question: "first"));

        Assert.Equal(["success", "denied"], Answers);
    }

    [Fact]
    public async Task Where_nothing_tells_calls_apart_their_questions_are_unknown_and_the_answers_stand_alone()
    {
        await Start();
        await Asked(1, "{}");
        await Asked(2, "{}");

        await Up(Retry(3, "{}", "decline"));
        await Asked(4, "{}");
        await Up(Retry(5, "{}", "accept"));
        await Up(Retry(6, "{}", "cancel"));
        Assert.All(All("tool.call"), record => Assert.Null(record.At("causedBy")));
        await Asked(7, "{}");
        await Up(Retry(8, "{}", "accept"));

        Assert.Equal(["unknown", "unknown", "unknown", "success"], Answers);
        Assert.Equal(
            ["3 decline", "5 accept", "6 cancel"],
            All("elicitation.received").Select(record => $"{record.At("request")} {record.At("body.params.action")}"));
    }

    [Fact]
    public async Task An_answer_to_a_question_that_a_stop_ended_is_not_taken_for_a_later_ones()
    {
        await Start();
        await Asked(1, "{}");
        Shell.Run("stop").Exits();
        await Wait.Until(() => Answers.Contains("emergency-stopped"));
        Shell.Run("resume").Exits();
        await Asked(2, "{}");

        await Up(Retry(3, "{}", "accept"));

        Assert.Equal(["emergency-stopped", "unknown"], Answers);
    }

    [Fact]
    public async Task What_the_user_typed_is_not_stored_when_its_question_is_unknown_either()
    {
        await Start();
        await Up(Call(1, "login", ",'inputResponses':{'who':{'action':'accept','content':{'pin':'four two'}}}"));

        await Down(Line("{'id':1,'error':{'code':-32602,'message':'four two is not a PIN'}}"));

        Assert.Equal(["login error"], Operations);
        Assert.DoesNotContain("four two", string.Concat(Shell.Lines));
    }

    [Fact]
    public async Task Each_page_that_an_error_sends_the_user_to_is_an_operation_until_the_server_says_it_is_done()
    {
        await Start();
        await Up(Call(1, "login"));

        await Down(Line($"{{'id':1,'error':{Visits}}}"));
        await Down(Note("notifications/elicitation/complete", "'elicitationId':'b'"));
        Assert.Equal(["login error", "mcp.elicitation.url pending", "mcp.elicitation.url success"], Operations);
        End();

        Assert.Equal("mcp.elicitation.url unknown", Operations[1]);
        var (first, second) = (All("mcp.elicitation.url")[0], All("mcp.elicitation.url")[1]);
        Assert.Equal(("https://a.example", "https://b.example"), (first.At("body.params.url"), second.At("body.params.url")));
        Assert.Equal(All("tool.call")[0].At("id"), first.At("causedBy"));
    }

    [Fact]
    public async Task A_denied_page_reaches_the_client_in_the_answer_to_no_request()
    {
        await Start("[[tools]]\nmatch = \"mcp.elicitation.url\"\ndeny = true");
        await Up(Call(1, "dropped"));
        await Up(Note("notifications/cancelled", "'requestId':1"));
        await Up(Call(2, "research", ",'task':{}"));
        await Down(Result(2, "'task':{'taskId':'t','status':'working'}"));
        await Up(Request(3, "tasks/result", "'taskId':'t'"));
        await Up(Request(4, "tools/list"));
        await Up(Request(5, "tasks/get", "'taskId':'u'"));

        ServerSays(Line($"{{'id':1,'error':{Visits}}}") + Line($"{{'id':3,'error':{Visits}}}")
            + Line($"{{'id':'4','error':{Visits}}}") + Result(5, $"'status':'failed','error':{Visits}"));

        foreach (var id in new[] { "3", "4", "5" })
        {
            var heard = await ClientHears();
            Assert.Equal((id, "TOOL_DENIED"), (heard.At("id"), heard.At("error.data.sealbook")));
        }

        End();
        Assert.DoesNotContain("example", Proxy.Out);
        Assert.Contains("research error", Operations);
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

    private static string Retry(int id, string arguments, string action, string question = "who") =>
        Call(id, "delete", $",'arguments':{arguments},'inputResponses':{{'{question}':{{'action':'{action}'}}}},{Modern}");

    private async Task Asked(int id, string arguments, string question = "who")
    {
        await Up(Call(id, "delete", $",'arguments':{arguments},{Modern}"));
        await Down(Result(id, $"'resultType':'input_required',{Question.Replace("'who'", $"'{question}'")}"));
    }
}
