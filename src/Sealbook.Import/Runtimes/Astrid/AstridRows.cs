using System.Text.Json;
using Sealbook.Events;
using Sealbook.Import.Mapping;

namespace Sealbook.Import.Runtimes;

internal static class AstridRows
{
    private const string AdminRequest = "admin.request";

    public static AuditEvent Map(JsonElement record)
    {
        var row = new AuditEvent();
        var entry = AstridRuntime.EntryOf(record);
        var name = entry.Get("action").Get("type").String();
        var rest = new Fields(entry, row).Move("id", Member.SourceId).Copy("timestamp", Member.At).Move("principal", Member.User);
        var parameters = rest.Detach("action").Drop("type");
        MoveAction(name, parameters, entry, row);
        rest.Move("session_id", Member.Session).Put("action_type", name).Inside("outcome").Move("error", Member.Error);
        MoveAuthorization(rest, row);
        if (AstridRuntime.IsExported(record))
        {
            // The signing data is the action again, in hex, where redaction would not find a secret.
            rest.Add("export", new Fields(record, row).Drop("entry").Drop("signing_data_hex").Drop("id").Drop("timestamp"));
        }

        var isDenied = row.Authorization?.Type == AuthorizationType.Denied;
        var result = RowBuilding.FinalResult(entry.Get("outcome").Get("status"));
        if (isDenied && result == AuditResult.Failure)
        {
            result = AuditResult.Denied;
        }

        return row.Finish(TypeOf(name), result, parameters, rest);
    }

    public static AuditEvent MapView(JsonElement view)
    {
        var row = new AuditEvent();
        var parameters = new Fields(view, row)
            .Copy("ts_epoch", Member.At).Move("principal", Member.User).Move("device_key_id", Member.Device).InCamelCase();
        return row.Finish(AdminRequest, RowBuilding.FinalResult(view.Get("outcome")), parameters, details: null);
    }

    public static JsonElement IdentityOfView(JsonElement view) =>
        ViewIdentity(view.Get("ts_epoch").Integer(), view, view.Get("principal"), view.Get("outcome"));

    /// <summary>The identity that the HTTP view of this entry has, or nothing when the view would not show it.</summary>
    public static JsonElement ViewOf(JsonElement entry) => entry.Get("action").Get("type").String() == "admin_request"
        ? ViewIdentity(
            entry.Get("timestamp").Instant()?.ToUnixTimeSeconds(),
            entry.Get("action"),
            entry.Get("principal"),
            entry.Get("outcome").Get("status"))
        : default;

    private static JsonElement ViewIdentity(long? second, JsonElement request, JsonElement principal, JsonElement outcome) =>
        Payload.Of(json => json.Add("second", second)
            .Compact(request, ["method", "required_capability", "target_principal", "device_key_id", "params"])
            .Name("principal"u8).Compact(principal, JsonForm.Sorted).Name("outcome"u8).Compact(outcome, JsonForm.Sorted))
            .ToElement();

    private static void MoveAction(string? name, Fields action, JsonElement entry, AuditEvent row)
    {
        action.Move("server", Member.Server).Move("capsule_id", Member.Server).Move("tool", Member.Tool)
            .Move("request_id", Member.Request).Move("risk_level", Member.Risk).Move("reason", Member.Reason)
            .Move("device_key_id", Member.Device).Put("user_id", UserOf(action["user_id"]), replace: true);
        row[Member.Violation] = name == "security_violation" ? true : null;
        row[Member.DurationMs] = action["duration_secs"].Integer() * 1000m;

        if (CatalogueName(name) is var (own, catalogued))
        {
            action.Rename(own, catalogued);
        }

        // The catalogue's row belongs to the child. That would take it from the entry's session, unless that is the parent.
        if (name == "sub_agent_spawned" && action["parent_session_id"].String() == entry.Get("session_id").String())
        {
            action.Move("parent_session_id", Member.ParentSession).Move("child_session_id", Member.Session);
        }

        if (name is "server_started" or "server_stopped")
        {
            action.Copy("name", Member.Server);
        }

        action.InCamelCase();
    }

    /// <summary>The field of an action that the catalogue has another name for.</summary>
    private static (string Own, string Catalogued)? CatalogueName(string? action) => action switch
    {
        "sub_agent_spawned" => ("description", "task"),
        "approval_requested" => ("action_type", "action"),
        "context_summarized" => ("evicted_count", "messagesEvicted"),
        "elicitation_sent" => ("elicitation_type", "kind"),
        "mcp_elicitation" => ("schema", "schemaKind"),
        "mcp_url_elicitation" => ("interaction_type", "interactionKind"),
        "security_violation" => ("violation_type", "kind"),
        _ => null,
    };

    private static void MoveAuthorization(Fields rest, AuditEvent row)
    {
        var given = rest["authorization"];
        if (!EnumText.TryParse(given.Get("type").String(), out AuthorizationType _))
        {
            // Under its own name, redaction would take it for an HTTP header.
            rest.Rename("authorization", "grounds");
            return;
        }

        var members = rest.Detach("authorization")
            .Put("user_id", UserOf(given.Get("user_id")), replace: true)
            .Rename("user_id", "user")
            .Rename("approval_entry_id", "id")
            .InCamelCase();
        if (!members["id"].IsPresent())
        {
            members.Drop("id");
        }

        row[Member.Authorization] = Authorization.Parse(members.Rest()!.Utf8Json);
    }

    /// <summary>A user's id is an array of bytes, which is easier to read and search for as hex.</summary>
    private static string? UserOf(JsonElement id)
    {
        var parts = id.Elements().Select(part => part.Integer()).ToList();
        var isBytes = parts.Count > 0 && parts.TrueForAll(part => part is >= 0 and < 256);
        return isBytes ? Convert.ToHexStringLower([.. parts.Select(part => (byte)part!)]) : null;
    }

    private static string TypeOf(string? action) => action switch
    {
        "mcp_tool_call" or "capsule_tool_call" => EventTypes.ToolCall,
        "process_spawn" => EventTypes.CommandRun,
        "mcp_resource_read" => "mcp.resource.read",
        "mcp_prompt_get" => "mcp.prompt.get",
        "mcp_url_elicitation" => "mcp.elicitation.url",
        "session_started" => "session.created",
        "sub_agent_spawned" => "agent.spawned",
        "admin_request" or "approval_requested" or "approval_granted" or "approval_denied" or "capability_created"
            or "capability_revoked" or "config_reloaded" or "context_summarized" or "elicitation_sent" or "elicitation_received"
            or "file_read" or "file_write" or "file_delete" or "llm_request" or "mcp_elicitation" or "mcp_sampling"
            or "net_accept" or "net_bind" or "net_connect" or "security_violation" or "server_started" or "server_stopped"
            or "session_ended" => action.Replace('_', '.'),
        _ => RowBuilding.TypeIn("astrid", action),
    };
}
