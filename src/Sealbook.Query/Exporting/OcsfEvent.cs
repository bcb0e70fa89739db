using System.Net;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Query.Exporting;

/// <summary>
/// Writes a row as an OCSF 1.9.0 API Activity event. What has no place in that class goes under <c>unmapped</c>.
/// </summary>
internal sealed class OcsfEvent(string? origin)
{
    private const int ApiActivity = 6003;
    private const int Other = 99;

    private readonly JsonBuffer _json = new(2048);

    public void Write(AuditRow row, JsonBuffer output)
    {
        var item = row.Event;
        var (activity, activityName) = ActivityOf(item);
        _json.Rewind().StartObject()
            .Add("class_uid", ApiActivity).Add("class_name", "API Activity")
            .Add("category_uid", 6).Add("category_name", "Application Activity")
            .Add("activity_id", activity).Add("activity_name", activityName).Add("type_uid", (ApiActivity * 100) + activity)
            .Add("time", row.Time.ToUnixTimeMilliseconds())
            .Add("duration", item.DurationMs is >= 0 and <= long.MaxValue ? (long)item.DurationMs : null)
            .Add("message", row.Description).Add("severity_id", SeverityOf(item));
        WriteStatus(item);
        WriteMetadata(row, item);
        WriteApi(row, item);
        WriteParties(item);
        WriteUnmapped(row);
        output.Raw(TerminalText.Escape(_json.EndObject().Span));
    }

    private static (int Id, string Name) ActivityOf(AuditEvent item) => item switch
    {
        { Type: "file.delete" } => (4, "Delete"),
        { Type: "file.read" or "mcp.resource.read" or "mcp.prompt.get" } or { Level: Level.Read } => (2, "Read"),
        { Type: "file.write" } or { Level: Level.Write } => (3, "Update"),
        _ when item.Type?.EndsWith(".created", StringComparison.Ordinal) == true => (1, "Create"),
        _ => (Other, item.Type ?? "Other"),
    };

    private static int SeverityOf(AuditEvent item)
    {
        var byRisk = item.Risk switch { Risk.Low => 2, Risk.Medium => 3, Risk.High => 4, Risk.Critical => 5, _ => 1 };
        var byOutcome = item switch
        {
            { Violation: true } or { Result: AuditResult.EmergencyStopped } => 4,
            { Result: AuditResult.Denied } => 3,
            _ => 1,
        };
        return Math.Max(byRisk, byOutcome);
    }

    private void WriteStatus(AuditEvent item)
    {
        var (status, name) = item.Result switch
        {
            AuditResult.Success => (1, "Success"),
            null or AuditResult.Pending or AuditResult.Unknown => (0, "Unknown"),
            AuditResult.Escalated => (Other, "Escalated"),
            _ => (2, "Failure"),
        };
        var action = item.Result switch
        {
            AuditResult.Denied or AuditResult.EmergencyStopped => 2,
            AuditResult.Success or AuditResult.Failure or AuditResult.Error => 1,
            _ => 0,
        };
        _json.Add("status_id", status).Add("status", name).Add("status_code", item.Result?.Word())
            .Add("status_detail", item.Reason).Add("action_id", action).Add("disposition_id", action);
    }

    private void WriteMetadata(AuditRow row, AuditEvent item)
    {
        string?[] profiles =
        [
            "security_control",
            item.Trace is null ? null : "trace",
            item.Agent is null ? null : "ai_operation",
        ];
        _json
            .Name("metadata"u8)
            .StartObject()
            .Add("version", "1.9.0")
            .Name("product"u8)
            .StartObject()
            .Add("name", "Sealbook")
            .Add("vendor_name", "Sealbook")
            .EndObject()
            .Add("profiles", profiles.OfType<string>())
            .Add("uid", row.Id)
            .Add("sequence", row.Seq)
            .Add("correlation_uid", item.Trace)
            .Add("event_code", item.Type)
            .Add("log_name", origin)
            .EndObject();
        _json.AddObject("trace", item.Trace, (trace, json) => json.Add("uid", trace));
    }

    private void WriteApi(AuditRow row, AuditEvent item)
    {
        _json.Name("api"u8).StartObject().Add("operation", item.Tool ?? item.Type ?? "unknown")
            .Name("request"u8).StartObject().Add("uid", item.Request ?? row.Id ?? $"{row.Seq}");
        if (item.Params is not null)
        {
            _json.Name("data"u8).Raw(item.Params.Utf8Json);
        }

        _json.EndObject()
            .AddObject("service", item.Server, (server, json) => json.Add("name", server))
            .AddObject("response", item.Error, (error, json) => json.Add("error_message", error))
            .EndObject();
    }

    private void WriteParties(AuditEvent item)
    {
        _json.Name("actor"u8).StartObject().Add("app_name", item.Agent ?? item.Source ?? "Sealbook")
            .AddObject("user", item.Username ?? item.User, (name, json) => json.Add("uid", item.User).Add("name", name))
            .AddObject("session", item.Session, (session, json) => json.Add("uid", session))
            .EndObject();
        var isAddress = IPAddress.TryParse(item.Ip, out var address) && $"{address}" == item.Ip;
        _json.Name("src_endpoint"u8).StartObject()
            .Add("name", item.Device ?? item.Channel ?? origin ?? "unknown").Add("uid", item.Device)
            .Add("ip", isAddress ? item.Ip : null)
            .EndObject();
        _json.AddObject("ai_agent", item.Agent, (agent, json) => json.Add("name", agent).Add("instance_uid", item.Session));
    }

    private void WriteUnmapped(AuditRow row)
    {
        _json.Name("unmapped"u8).StartObject();
        for (var members = new JsonMembers(row.Utf8Json); members.MoveNext();)
        {
            var isMapped = members.Name.SequenceEqual("description"u8) || MemberInfo.Find(members.Name)?.Member
                is Member.Seq or Member.Id or Member.Type or Member.Result or Member.Tool or Member.Server or Member.User
                or Member.Username or Member.Agent or Member.Device or Member.Session or Member.Trace or Member.Request
                or Member.Params or Member.Reason or Member.Error;
            if (!isMapped)
            {
                _json.Name(members.Name).Raw(members.Value);
            }
        }

        _json.EndObject();
    }
}
