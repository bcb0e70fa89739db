using System.Reflection;
using Sealbook.Events;

namespace Sealbook.Tests.Events;

public sealed class CatalogueTests : IDisposable
{
    private readonly TestLog _home = new();

    public static TheoryData<string, string> Descriptions => new()
    {
        { new ToolCall("read_file") { Server = "filesystem" }.Description, "Called tool filesystem:read_file" },
        { new ToolCall("Bash", new { command = "ls\npwd" }).Description, "Called tool Bash: ls pwd" },
        { new ToolCall("Edit", new { file_path = "a.cs" }).Description, "Called tool Edit on a.cs" },
        { new LlmRequest("m", 10, 20).Description, "Called the model m (10 tokens in, 20 out)" },
        { new LlmRequest("m").Description, "Called the model m" },
        { new GovernanceApproved("7", "ana", "approve").Description, "Governance of proposal 7: approved by ana (approve)" },
        { new AuditEvent("billing.charged").Description, "billing.charged" },
    };

    public void Dispose() => _home.Dispose();

    [Theory]
    [MemberData(nameof(Descriptions))]
    public void A_description_reads_as_a_sentence(string actual, string expected) => Assert.Equal(expected, actual);

    [Fact]
    public async Task Every_typed_event_stores_all_its_fields_and_has_its_own_description()
    {
        var constructors = typeof(AuditEvent).Assembly.GetExportedTypes()
            .Where(type => type.Namespace == "Sealbook.Events" && type.IsSubclassOf(typeof(AuditEvent)))
            .Select(type => type.GetConstructors().Single()).ToList();
        var events = constructors.ConvertAll(create => (AuditEvent)create.Invoke([.. create.GetParameters().Select(SampleFor)]));

        await _home.AppendAsync(events);

        Assert.True(events.Count > 50);
        foreach (var (create, item, record) in constructors.Zip(events, _home.Events))
        {
            Assert.Equal(item.Type, record.At("type"));
            Assert.DoesNotContain(item.Type!, item.Description);
            Assert.All(create.GetParameters().Select(SampleFor), value => Assert.Contains(Spelling(value), record.GetRawText()));
        }
    }

    [Fact]
    public async Task An_event_that_is_a_refusal_or_a_failure_does_not_default_to_success()
    {
        await _home.AppendAsync(
            new RoleDenied("guest", "deploy"),
            new ConnectFailed(),
            new FileRead("a"),
            new RoleDenied("r", "m") { Result = AuditResult.Error });

        Assert.Equal(["denied", "failure", "success", "error"], _home.Events.Select(record => record.At("result")));
    }

    [Fact]
    public async Task Each_kind_of_authorization_is_stored_with_its_fields()
    {
        Authorization[] kinds =
        [
            Authorization.ByUser("ana", "m1"), Authorization.ByCapability("t1", "h1"), Authorization.ByApproval("ana", "01A"),
            Authorization.NotRequired("read"), Authorization.BySystem("cron"), Authorization.Denied("no"),
        ];

        await _home.AppendAsync(kinds.Select(kind => new ToolCall("t") { Authorization = kind }));

        Assert.Equal(
            [
                """{"type":"user","user":"ana","messageId":"m1"}""", """{"type":"capability","tokenId":"t1","tokenHash":"h1"}""",
                """{"type":"user_approval","user":"ana","id":"01A"}""", """{"type":"not_required","reason":"read"}""",
                """{"type":"system","reason":"cron"}""", """{"type":"denied","reason":"no"}""",
            ],
            _home.Events.Select(record => record.At("body.authorization")));
    }

    private static object SampleFor(ParameterInfo field) =>
        (Nullable.GetUnderlyingType(field.ParameterType) ?? field.ParameterType) switch
        {
            var type when type == typeof(string) => $"value-{field.Position}",
            var type when type == typeof(long) => 4100L + field.Position,
            var type when type == typeof(decimal) => 41.5m,
            var type when type == typeof(bool) => true,
            var type when type == typeof(Risk) => Risk.Medium,
            var type when type == typeof(ApprovalScope) => ApprovalScope.Workspace,
            _ => new[] { $"item-{field.Position}" },
        };

    private static string Spelling(object value) => value is string[] list ? $"[\"{list[0]}\"]" : $"{value}".ToLowerInvariant();
}
