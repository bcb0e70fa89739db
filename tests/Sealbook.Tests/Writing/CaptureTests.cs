using System.Security.Cryptography;
using Sealbook.Events;

namespace Sealbook.Tests.Writing;

public sealed class CaptureTests : IDisposable
{
    private readonly TestLog _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task A_secret_is_hidden_in_every_member_that_a_caller_can_set()
    {
        var secret = "ghp_" + RandomNumberGenerator.GetHexString(36);
        var text = $"see {secret} here";
        var item = new AuditEvent(secret, Payload.From(new Dictionary<string, string> { [text] = text }))
        {
            Details = Payload.From(new[] { text }),
            Authorization = Authorization.Denied(text),
            Confirmation = AuditEvent.Parse($$$"""{"confirmation":{"note":"{{{text}}}"}}""").Confirmation,
        };
        foreach (var info in MemberInfo.All.ToArray().Where(info => info.Kind is MemberKind.Text or MemberKind.Link))
        {
            item[info.Member] ??= text;
        }

        await _home.AppendAsync(item);

        Assert.DoesNotContain(secret[4..], File.ReadAllText(_home.ActiveFile));
        Assert.Equal("see [REDACTED] here", _home.Events[0].At("user"));
    }

    [Fact]
    public async Task Hash_capture_stores_the_keys_and_a_hash_that_an_investigator_can_repeat()
    {
        _home.WriteSettings("record.capture = 'hash'");
        await using var log = _home.Open();

        await log.AppendAsync(new ToolCall("t", new { path = "plans.txt", limit = 3 }));

        var body = _home.Events[0].GetProperty("body");
        Assert.Equal((null, """["path","limit"]"""), (body.At("params"), body.At("paramKeys")));
        Assert.Equal(log.Hash(Payload.Parse("""{ "limit": 3, "path": "plans.txt" }""")), body.At("paramsHash"));
    }

    [Fact]
    public async Task No_capture_stores_neither()
    {
        _home.WriteSettings("record.capture = 'none'");

        await _home.AppendAsync(new ToolCall("t", new { path = "plans.txt" }));

        Assert.Equal(["salt"], _home.Events[0].GetProperty("body").EnumerateObject().Select(member => member.Name));
    }

    [Fact]
    public async Task A_cut_string_carries_a_hash_under_this_logs_own_key()
    {
        using var other = new TestLog();
        await using var log = _home.Open();
        await using var otherLog = other.Open();
        var text = string.Concat(Enumerable.Repeat("a long line. ", 40));

        await log.AppendAsync(new ToolCall("t", new { text }));

        Assert.Contains(log.Hash(text), _home.Events[0].At("body.params.text"));
        Assert.NotEqual(log.Hash(text), otherLog.Hash(text));
    }

    [Fact]
    public async Task Skipped_types_are_left_out_unless_they_are_operations_or_move_money()
    {
        _home.WriteSettings("record.skip = ['file.*']");
        await using var log = _home.Open();

        var skipped = await log.AppendAsync(new FileRead("a"));
        await log.AppendAsync([new FileRead("b") { AmountUsd = 1 }, new FileRead("c"), new FileRead("d") { Tier = Tier.One }]);
        await log.RunAsync(new FileWrite("e"), _ => Task.CompletedTask);

        Assert.Equal(RecordStatus.Skipped, skipped.Status);
        Assert.Equal(["b", "d", "e", null], _home.Events.Select(record => record.At("body.params.path")));
    }

    [Theory]
    [InlineData("", "\"tier\":2", true)]
    [InlineData("", "\"tier\":3,\"effectiveTier\":1", true)]
    [InlineData("", "\"result\":\"denied\"", true)]
    [InlineData("", "\"result\":\"emergency-stopped\"", true)]
    [InlineData("", "\"violation\":true", true)]
    [InlineData("", "\"txHash\":\"0x1\"", true)]
    [InlineData("", "\"tier\":3,\"violation\":false,\"result\":\"error\"", false)]
    [InlineData("", "\"result\":\"pending\"", false)]
    [InlineData("[{ tier = 1 }]", "\"tier\":2", false)]
    [InlineData("[{ tool = 'dep*', level = 'write' }]", "\"level\":\"write\"", true)]
    [InlineData("[{ tool = 'dep*', level = 'write' }]", "\"level\":\"read\"", false)]
    [InlineData("[{ tool = 'deploy', result = 'error' }]", "\"result\":\"pending\"", true)]
    public async Task The_keep_rules_decide_what_retention_may_never_touch(string rules, string members, bool isKept)
    {
        _home.WriteSettings(rules == "" ? "" : $"retention.keep_forever = {rules}");

        await _home.AppendAsync(AuditEvent.Parse($"{{\"tool\":\"deploy\",{members}}}"));

        Assert.Equal(isKept, _home.Events[0].GetProperty("keep").GetBoolean());
    }
}
