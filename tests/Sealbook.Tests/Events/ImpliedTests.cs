using Sealbook.Events;
using Sealbook.Tests.Guard;

namespace Sealbook.Tests.Events;

public sealed class ImpliedTests : GuardedLog
{
    private static readonly (string Members, string Result)[] Statements =
    [
        ("'success':false", "failure"), ("'ok':false", "failure"), ("'Success':'false'", "failure"), ("'ok':0", "failure"),
        ("'isError':true", "failure"), ("'is_error':true", "failure"), ("'failed':true", "failure"),
        ("'error':'no route to host'", "failure"), ("'error':{'code':7}", "failure"), ("'error':true", "failure"),
        ("'errors':['a']", "failure"), ("'exitCode':1", "failure"), ("'exit_code':-1", "failure"), ("'returncode':2", "failure"),
        ("'status':'failed'", "failure"), ("'status':'ERROR'", "error"), ("'status':503", "failure"), ("'status':403", "denied"),
        ("'outcome':'denied'", "denied"), ("'allowed':false", "denied"), ("'state':'Timed Out'", "timeout"),
        ("'error':'x','status':'canceled'", "cancelled"), ("'status':'completed','exitCode':2", "failure"),
        ("'result':{'success':false,'exit_code':1}", "failure"), ("'outcome':{'status':'failure'}", "failure"),
        ("'outcome':{'Err':'x'}", "failure"), ("'response':{'isError':true}", "failure"),
        ("'details':{'ok':false,'a':1},'a':2", "failure"), ("'authorization':{'type':'denied'}", "denied"),
        ("'confirmation':{'approved':false}", "denied"), ("'approved':false", "denied"), ("'killed':true", "failure"),
        ("'output':{'isError':true}", "failure"), ("'output':{'exitCode':1}", "failure"), ("'signal':'SIGKILL'", "failure"),
        ("'tool_response':{'is_error':true}", "failure"), ("'error':'x','output':{'ok':true}", "failure"),

        ("'status':'kaputt'", "unknown"), ("'outcome':{'grade':'F'}", "unknown"), ("'status':'running'", "unknown"),
        ("'status':1", "unknown"), ("'success':'partly'", "unknown"), ("'ok':true,'error':'x'", "unknown"),

        ("'success':true", "success"), ("'status':'done'", "success"), ("'status':200", "success"), ("'state':'CA'", "success"),
        ("'error':null,'errors':[ ],'isError':false,'exitCode':0", "success"), ("'error':''", "success"),
        ("'error':false", "success"), ("'result':{'success':true,'exit_code':0}", "success"),
        ("'ok':true,'status':'shipped'", "success"), ("'params':{'status':'failed','error':'x'}", "success"),
        ("'result':'success','exitCode':1", "success"), ("'confirmation':{'required':false,'approved':false}", "success"),
        ("'approved':false,'allowed':true", "success"), ("'approved':true,'killed':false,'signal':null", "success"),
        ("'signal':'buy'", "success"), ("'output':{'status':'shipped'}", "success"), ("'output':'error'", "success"),
        ("'result':'success','approved':false,'killed':true", "success"),
    ];

    [Fact]
    public async Task An_event_has_the_result_that_it_states()
    {
        await Home.AppendAsync(Statements.Select(row => Parse($"'tool':'t',{row.Members}")));

        Assert.Equal(Statements, Statements.Zip(Home.Events, (row, record) => (row.Members, record.At("result")!)));
    }

    [Fact]
    public async Task An_outcome_has_the_result_that_it_states()
    {
        foreach (var (members, result) in Statements)
        {
            var operation = await Log.BeginAsync(new ToolCall("t"));
            await operation.FinishAsync(Parse(members));

            Assert.Equal((members, result), (members, OutcomeOf(operation.Id).At("result")));
        }
    }

    [Fact]
    public async Task Typed_events_and_the_names_of_types_state_results_too()
    {
        (AuditEvent Item, string Result)[] cases =
        [
            (new ExecCompleted("make", 2), "failure"), (new ExecCompleted("make", 0), "success"),
            (new ToolCall("t") { Error = "boom" }, "failure"), (new CommandRun("rm", allowed: false), "denied"),
            (new CommandRun("ls", approved: false, allowed: true), "success"), (new ShadowReport("7", "failed"), "failure"),
            (new GovernanceApproved("7", "ana", "reject"), "denied"), (new GovernanceApproved("7", "ana", "approve"), "success"),
            (new ElicitationReceived("1", "decline"), "denied"), (new RoleDenied("r", "m") { Error = "no" }, "denied"),
            (Parse("'type':'deploy.failed'"), "failure"), (Parse("'type':'login_denied','ok':true"), "denied"),
            (Parse("'type':'auth.connect.failure','status':'timeout'"), "timeout"),
            (Parse("'type':'command.run','params':{'command':'x','approved':false}"), "denied"),
            (Parse("'type':'exec.completed','params':{'command':'x','exitCode':1}"), "failure"),
            (Parse("'type':'approval.rejected'"), "denied"), (Parse("'type':'deploy.rejected'"), "denied"),
            (Parse("'type':'payment.blocked'"), "denied"), (Parse("'type':'auth.unauthorized'"), "denied"),
            (Parse("'type':'job.cancelled'"), "cancelled"), (Parse("'type':'tool.timed_out'"), "timeout"),
            (Parse("'type':'order.cancel'"), "success"), (Parse("'type':'session.killed'"), "success"),
            (Parse("'type':'user.signed_out'"), "success"), (Parse("'type':'job.cancelled','result':'success'"), "success"),
        ];

        await Home.AppendAsync(cases.Select(row => row.Item));

        Assert.Equal(cases.Select(row => row.Result), Home.Events.Select(record => record.At("result")));
    }

    [Fact]
    public async Task A_type_implies_the_members_that_its_class_sets()
    {
        await Home.AppendAsync(Parse("'type':'security.violation'"), Parse("'type':'server.started','params':{'name':'fs'}"));

        Assert.Equal(["true", "denied"], Members(Home.Events[0], "", "violation", "result"));
        Assert.Equal("fs", Home.Events[1].At("server"));
    }

    [Fact]
    public async Task Another_runtimes_event_is_recorded_with_nothing_lost()
    {
        await Home.AppendAsync(Parse(
            "'tool':'swap','tier':2.0,'user':1001,'securityLevel':'sign','gasPrice':'0.001 gwei','error':{'code':7},"
            + "'riskLevel':'spicy','chain':'base'"));

        Assert.Equal(["2", "1001", "sign", null], Members(Home.Events[0], "", "tier", "user", "level", "gasPrice"));
        Assert.Equal(
            """{"gasPrice":"0.001 gwei","error":{"code":7},"riskLevel":"spicy","chain":"base"}""",
            Home.Events[0].At("body.details"));
    }

    [Theory]
    [InlineData("'amountUsd':'5 ETH'", "\"amountUsd\" must be a number")]
    [InlineData("'value_usd':'lots'", "\"value_usd\" stands for \"amountUsd\", and must be a number")]
    [InlineData("'sessionKeyId':'old','sessionKey':'new'", "must not differ")]
    [InlineData("'tier':2.5", "\"tier\" must be")]
    [InlineData("'user':{'id':1}", "\"user\" must be")]
    public void A_value_that_the_guard_decides_from_is_never_set_aside(string members, string message) =>
        Assert.Contains(message, Assert.Throws<AuditException>(() => Parse($"'tool':'t',{members}")).Message);

    [Fact]
    public async Task Other_names_for_a_member_do_not_get_round_the_guard()
    {
        Configure("[[tools]]\nmatch = 'drop'\ndeny = true");
        await CreateKey(new() { Id = "old" });
        await Guard.RevokeKeyAsync("old", "ana", "lost");
        await CreateKey(new() { ChainId = 1, DailyLimitUsd = 100 });

        await Refused(ErrorCodes.SessionKeyRefused, Parse("'tool':'t','sessionKeyId':'old'"));
        await Refused(ErrorCodes.SessionKeyRefused, Parse("'tool':'t','session_key_id':'k','chain':8453"));
        await Refused(ErrorCodes.ToolDenied, Parse("'type':'tool.call','tool_name':'drop'"));
        await Fails(ErrorCodes.InputInvalid, () => Log.BeginAsync(Parse("'tool':'t','sessionKey':'k','chain':'base'")));
        await Fails(ErrorCodes.InputInvalid, () => Log.BeginAsync(Parse("'tool':'t','sessionKey':'k','amount':5000")));
        await Run(Parse("'tool':'t','sessionKey':'k','amount':'0.01 ETH','usdValue':30"));
        await Assert.ThrowsAsync<RefusedException>(() => Log.BeginAsync(Parse("'tool':'t','sessionKey':'k','valueUsd':71")));
    }

    private static AuditEvent Parse(string members) => AuditEvent.Parse($"{{{members.Replace('\'', '"')}}}");
}
