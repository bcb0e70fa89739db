using System.Text.Json;
using Sealbook.Events;
using Sealbook.Import.Integrity;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;

namespace Sealbook.Import.Runtimes;

/// <summary>A shell agent. Each line is one event.</summary>
internal sealed class ZeroClawRuntime : Runtime
{
    private const string CertificatePrefix = "cert_";
    private const string FingerprintPrefix = "fingerprint=";

    private readonly ZeroClawChain _chain;

    public ZeroClawRuntime(SourceKeys keys)
        : base("zeroclaw", "ZeroClaw", keys) => _chain = new ZeroClawChain(Findings);

    public override bool Recognises(JsonElement record) =>
        record.Has("event_id") && record.Has("event_type") && record.Has("timestamp") && record.Has("security");

    public override long PositionOf(JsonElement record) => record.Get("timestamp").Instant()?.UtcTicks ?? 0;

    public override void Check(in SourceItem item) => _chain.Check(item);

    public override bool CheckLoneMember(in SourceItem item)
    {
        if (!item.Json.Has("signature"))
        {
            return false;
        }

        Findings.Doubt(item.File, "signatures on a line of their own, which cannot be checked and are not stored");
        return true;
    }

    public override void FinishCheck()
    {
        _chain.Finish();
        base.FinishCheck();
    }

    protected override SourceRow RowOf(SourceItem item) =>
        new SourceEvent(item.File, item.Json, HasId: true, () => Map(item.Json));

    private static AuditEvent Map(JsonElement record)
    {
        var type = TypeOf(InSnakeCase(record.Get("event_type").String()));
        var row = new AuditEvent { Trace = type.StartsWith("cert.", StringComparison.Ordinal) ? CertificateOf(record) : null };
        var rest = new Fields(record, row)
            .Move("event_id", Member.SourceId).Copy("timestamp", Member.At).Move("agent_alias", Member.Agent);
        rest.Inside("actor").Move("channel", Member.Channel).Move("user_id", Member.User).Move("username", Member.Username);
        rest.Inside("result")
            .Move("exit_code", Member.ExitCode)
            .Move("duration_ms", Member.DurationMs)
            .Move("error", Member.Error);
        row[Member.Violation] = type == "security.violation" ? true : null;
        rest.Inside("security")
            .Move("policy_violation", Member.Violation)
            .Move("rate_limit_remaining", Member.RateLimitRemaining);
        return row.Finish(type, ResultOf(record, type), rest.Detach("action").Move("risk_level", Member.Risk), rest);
    }

    // ZeroClaw's design spells the names as its enum does.
    private static string? InSnakeCase(string? name) => name is null ? null : JsonNamingPolicy.SnakeCaseLower.ConvertName(name);

    private static string TypeOf(string? name) => name switch
    {
        "command_execution" => EventTypes.CommandRun,
        "file_access" => "file.access",
        "config_change" => "config.changed",
        "auth_success" => "auth.connect.success",
        "auth_failure" => "auth.connect.failure",
        "policy_violation" => "security.violation",
        "security_event" => "security.event",
        _ when name?.StartsWith(CertificatePrefix, StringComparison.Ordinal) == true =>
            RowBuilding.TypeIn("cert", name[CertificatePrefix.Length..]),
        _ => RowBuilding.TypeIn("zeroclaw", name),
    };

    private static AuditResult ResultOf(JsonElement record, string type) => record.Get("result").Get("success").Flag() switch
    {
        true => AuditResult.Success,
        _ when record.Get("action").Get("allowed").Flag() == false => AuditResult.Denied,
        false => AuditResult.Failure,
        null => type is "auth.connect.success" or "auth.connect.failure" or "security.violation"
            ? EventCatalogue.ImpliedResult(type)
            : AuditResult.Unknown,
    };

    // Only the fingerprint ties an attempt to the event that ends it.
    private static string? CertificateOf(JsonElement record) => record.Get("action").Get("command").String()?.Split(' ')
        .FirstOrDefault(word => word.StartsWith(FingerprintPrefix, StringComparison.Ordinal))?[FingerprintPrefix.Length..];
}
