using System.Text.Json;

namespace Sealbook.Tests.Events;

public sealed class EventInputTests : IDisposable
{
    private readonly TestLog _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task Every_member_is_stored_under_its_name_in_the_head_or_the_body()
    {
        const string Head = """
            "type":"tool.call","result":"escalated","tool":"transfer","server":"wallet","tier":3,"effectiveTier":"none","level":"sign",
            "risk":"critical","violation":true,"user":"u","username":"n","channel":"c","agent":"a","role":"r","device":"d",
            "connection":"k","session":"s","parentSession":"p","trace":"t","request":"q","causedBy":"b","proposal":"o","module":"m",
            "manifest":"f","sessionKey":"sk","signerTier":"session-key","amountUsd":0.10,"chainId":8453,"contract":"0xabc",
            "txHash":"0xdef","blockNumber":19000000,"gasUsed":21000,"gasPrice":1.5,"gasUsd":0.02,"durationMs":12,"exitCode":-1,
            "rateLimitRemaining":9,"at":"2026-01-02T03:04:05.000000Z","tick":7,"sourceId":"x"
            """;
        const string Body = """
            "params":{"wei":115792089237316195423570985008687907853269984665640564039457584007913129639935},"details":"d",
            "reason":"why","error":"what","ip":"192.0.2.1","authorization":{"type":"user_approval","user":"u","id":"01J"},
            "confirmation":{"required":true,"channel":"companion-app","requestedAt":"2026-01-02T03:04:05.000000Z",
            "respondedAt":"2026-01-02T03:04:06.000000Z","approved":true,"latencyMs":1000}
            """;

        var line = (await Store($"{{{Head},{Body}}}")).GetRawText();

        Assert.Contains(Head.Replace("\n", "") + ",\"prev\":", line);
        Assert.Contains("==\"," + Body.Replace("\n", "") + "},\"sig\":", line);
    }

    [Theory]
    [InlineData("\"tier\":\"2\"", "tier", "2")]
    [InlineData("\"tier\":\"NONE\"", "tier", "none")]
    [InlineData("\"result\":\"Emergency_Stopped\"", "result", "emergency-stopped")]
    [InlineData("\"risk\":\"HIGH\"", "risk", "high")]
    [InlineData("\"amountUsd\":\"12.50\"", "amountUsd", "12.50")]
    [InlineData("\"gasUsed\":\"0x5208\"", "gasUsed", "21000")]
    [InlineData("\"request\":7", "request", "7")]
    [InlineData("\"user\":null", "user", null)]
    [InlineData("\"at\":1767225600", "at", "2026-01-01T00:00:00.000000Z")]
    [InlineData("\"at\":1767225600.25", "at", "2026-01-01T00:00:00.250000Z")]
    [InlineData("\"at\":1767225600123", "at", "2026-01-01T00:00:00.123000Z")]
    [InlineData("\"at\":\"2026-01-01 02:00:00.123456789+02:00\"", "at", "2026-01-01T00:00:00.123456Z")]
    [InlineData("\"at\":\"2026-01-01t00:00:00z\"", "at", "2026-01-01T00:00:00.000000Z")]
    [InlineData("\"authorization\":{\"type\":\"NOT-REQUIRED\",\"reason\":\"r\"}", "body.authorization.type", "not_required")]
    [InlineData("\"error\":\"a\\udc88b\"", "body.error", "a\uFFFDb")]
    public async Task Values_are_read_as_people_write_them(string member, string path, string? stored) =>
        Assert.Equal(stored, (await Store($"{{\"tool\":\"t\",{member}}}")).At(path));

    [Theory]
    [InlineData("{}", "\"type\" is required")]
    [InlineData("[]", "must be a JSON object")]
    [InlineData("{\"tool\":5}", "\"tool\" must be a string")]
    [InlineData("{\"tool\":\"t\",\"tier\":4}", "\"tier\" must be none, 1, 2 or 3")]
    [InlineData("{\"tool\":\"t\",\"violation\":1}", "\"violation\" must be true or false")]
    [InlineData("{\"tool\":\"t\",\"chainId\":1.5}", "\"chainId\" must be a whole number")]
    [InlineData("{\"tool\":\"t\",\"amountUsd\":1e99}", "\"amountUsd\" must be a number")]
    [InlineData("{\"tool\":\"t\",\"at\":\"2026-01-01T00:00:00\"}", "with an offset")]
    [InlineData("{\"tool\":\"t\",\"authorization\":\"yes\"}", "\"authorization\" must be an object")]
    [InlineData("{\"tool\":\"t\",\"authorization\":{\"type\":\"magic\"}}", "\"authorization.type\" must be user,")]
    [InlineData("{\"tool\":\"t\",\"confirmation\":{\"approved\":3}}", "\"confirmation.approved\" must be true or false")]
    [InlineData("{\"tool\":\"a\",\"t\\u006fol\":\"b\"}", "\"tool\" appears twice")]
    [InlineData("{\"tool\":\"t\",}", "not valid JSON at column")]
    [InlineData("{\"type\":\"log.retention\"}", "written by Sealbook alone")]
    [InlineData("{\"type\":\"Guard.approved\"}", "written by Sealbook alone")]
    [InlineData("{\"type\":\"key.created\"}", "written by Sealbook alone")]
    [InlineData("{\"type\":\" log.signer\"}", "dotted name")]
    public async Task Bad_input_names_the_member(string json, string message)
    {
        var error = await Assert.ThrowsAsync<AuditException>(() => Store(json));

        Assert.Equal(ErrorCodes.InputInvalid, error.Code);
        Assert.Contains(message, error.Message);
    }

    [Fact]
    public async Task Unknown_members_and_those_that_the_log_sets_go_into_details()
    {
        var record = await Store(
            """{"tool":"t","seq":99,"keep":true,"source":"astrid","of":0,"prev":"p","colour":"red","details":{"a":1}}""");

        Assert.Equal(
            """{"a":1,"seq":99,"keep":true,"source":"astrid","of":0,"prev":"p","colour":"red"}""",
            record.At("body.details"));
        Assert.Equal(("1", "false", null, null), (record.At("seq"), record.At("keep"), record.At("source"), record.At("of")));
        _home.AssertIntact();
    }

    [Theory]
    [InlineData("\"text\"", """{"details":"text","a":2}""")]
    [InlineData("{\"a\":1}", """{"details":{"a":1},"a":2}""")]
    [InlineData("{ }", """{"a":2}""")]
    public async Task Details_lose_nothing_to_an_unknown_member(string details, string stored) =>
        Assert.Equal(stored, (await Store($$"""{"tool":"t","details":{{details}},"a":2}""")).At("body.details"));

    [Fact]
    public async Task Text_is_stored_as_utf8_so_that_grep_finds_it()
    {
        await Store("""{"tool":"t","params":{"path":"\u62a5\u544a \ud83d\ude00 <a&b> +/"}}""");

        Assert.Contains("报告 😀 <a&b> +/", _home.Lines[1]);
    }

    [Fact]
    public async Task Depth_128_is_stored_and_129_is_refused()
    {
        static string Nested(int depth) => $"{{\"tool\":\"t\",\"x\":{new string('[', depth - 1)}{new string(']', depth - 1)}}}";

        await Store(Nested(128));

        Assert.Equal(ErrorCodes.InputTooLarge, Assert.Throws<AuditException>(() => AuditEvent.Parse(Nested(129))).Code);
        _home.AssertIntact();
    }

    [Fact]
    public void A_syntax_error_does_not_quote_the_input() =>
        Assert.DoesNotContain(
            "hunter",
            Assert.Throws<AuditException>(() => AuditEvent.Parse("{\"a\":tru,\"password\":\"hunter2\"}")).Message);

    [Fact]
    public void A_member_in_another_spelling_is_that_member_and_no_detail()
    {
        var item = AuditEvent.Parse("""{"Tool":"pay","TIER":1,"amount_usd":5000,"_user":"x","Seq":3}""");

        Assert.Equal(("pay", Tier.One, 5000m), (item.Tool, item.Tier, item.AmountUsd));
        Assert.Equal("""{"_user":"x","Seq":3}""", $"{item.Details}");
    }

    private async Task<JsonElement> Store(string json)
    {
        await _home.AppendAsync(AuditEvent.Parse(json));
        return _home.Records[^1];
    }
}
