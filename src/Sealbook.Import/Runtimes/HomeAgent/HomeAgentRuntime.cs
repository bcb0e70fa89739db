using System.Text.Json;
using Sealbook.Events;
using Sealbook.Import.Integrity;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;

namespace Sealbook.Import.Runtimes;

/// <summary>
/// A home gateway. Its code writes <c>timestamp</c> and <c>event</c>, and its design <c>ts</c> and <c>type</c>.
/// </summary>
internal sealed class HomeAgentRuntime(SourceKeys keys) : Runtime("homeagent", "HomeAgent", keys)
{
    public override bool Recognises(JsonElement record) =>
        (IsEpoch(record.Get("timestamp")) && record.Has("event"))
        || (IsEpoch(record.Get("ts")) && record.Has("type") && record.Has("outcome"));

    public override long PositionOf(JsonElement record) =>
        (record.Get("timestamp").Instant() ?? record.Get("ts").Instant())?.UtcTicks ?? 0;

    protected override SourceRow RowOf(SourceItem item) =>
        new SourceEvent(item.File, item.Json, HasId: false, () => Map(item.Json));

    // Many loggers write a timestamp and an event, but most spell the time out.
    private static bool IsEpoch(JsonElement time) => time.ValueKind == JsonValueKind.Number || time.Integer() is not null;

    private static AuditEvent Map(JsonElement record)
    {
        var row = new AuditEvent();
        var type = TypeOf(record);
        var rest = new Fields(record, row).Copy("timestamp", Member.At).Copy("ts", Member.At).Move("deviceId", Member.Device);
        if (rest["actor"].IsObject())
        {
            rest.Inside("actor").Move("deviceId", Member.Device).Move("connectionId", Member.Connection)
                .Move("agentId", Member.Agent).Move("role", Member.Role).Move("ip", Member.Ip);
        }
        else
        {
            rest.Move("actor", Member.User);
        }

        var parameters = rest.Detach("details").Move("reason", Member.Reason).Move("error", Member.Error)
            .Move("requestId", Member.Request).Move("sessionId", Member.Session)
            .Copy("pluginId", Member.Module).Rename("pluginId", "name");
        if (type == "file.traversal_blocked" || record.Get("event").String() == "file_access_violation")
        {
            row[Member.Violation] = true;
        }

        var result = record.Has("outcome") ? RowBuilding.FinalResult(record.Get("outcome")) : ImpliedResult(type);
        return row.Finish(type, result, parameters, rest);
    }

    private static AuditResult ImpliedResult(string type) => type switch
    {
        "transcript.write_error" => AuditResult.Failure,
        _ when type.StartsWith("homeagent.", StringComparison.Ordinal) => AuditResult.Unknown,
        _ => EventCatalogue.ImpliedResult(type),
    };

    private static bool WasApproved(JsonElement record) =>
        record.Get("details").Get("approved").Flag() ?? (record.Get("outcome").String() == "success");

    private static string TypeOf(JsonElement record) => (record.Get("event").String() ?? record.Get("type").String()) switch
    {
        "auth_success" => "auth.connect.success",
        "auth_failure" => "auth.connect.failure",
        "nonce_replay" => "auth.nonce.replayed",
        "connection" => record.Get("details").Get("action").String() switch
        {
            "connected" => "device.connected",
            "disconnected" => "device.disconnected",
            _ => "device.connection",
        },
        "device_registered" => "device.registered",
        "device_approved" => "device.approved",
        "device_revoked" => "device.revoked",
        "exec_approval" => WasApproved(record) ? "exec.approved" : "exec.denied",
        "file_access_violation" => "file.access_denied",
        "plugin_disabled" => "plugin.disabled",
        "rpc_denied" => "rbac.denied",
        "secret_accessed" => "secret.accessed",
        "secret_stored" => "secret.stored",
        "transcript_write_error" => "transcript.write_error",
        { } dotted when dotted.Contains('.') && EventTypes.IsWellFormed(dotted) && !EventTypes.IsReserved(dotted) => dotted,
        var other => RowBuilding.TypeIn("homeagent", other),
    };
}
