using System.Diagnostics;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Drafting;

/// <summary>Turns events into drafts. Everything a caller supplies passes through redaction here, and only here.</summary>
internal sealed class Drafter(AuditSettings settings, Redactor redactor, TimeProvider time)
{
    [ThreadStatic]
    private static JsonBuffer? _scratch;

    public static string? CurrentTrace =>
        Activity.Current is { } activity ? activity.RootId ?? activity.TraceId.ToHexString() : null;

    public Redactor Redactor => redactor;

    public static AuditResult ResultOfOutcome(AuditEvent item)
    {
        if (item.Result == AuditResult.Pending)
        {
            throw AuditException.Invalid("member \"result\" of an outcome cannot be pending");
        }

        return Implied.Result(item, type: null);
    }

    public Draft Outcome(string id, AuditEvent item) => Prepare(item, type: null, ResultOfOutcome(item), id);

    /// <summary>Drafts a record of any type. Only the guard can add it to a commit.</summary>
    public Draft Prepare(
        AuditEvent item, string? type, AuditResult result, string? id = null, Capture? capture = null, string? settingsId = null)
    {
        // A value outside the enum throws here, and not under the commit lock.
        result.Word();
        var json = (_scratch ??= new JsonBuffer(1024)).Rewind();
        WriteMembers(item, MemberInfo.OfHead, json);
        if (type is not null && item.Trace is null && CurrentTrace is { } trace)
        {
            WriteMember(MemberInfo.Of(Member.Trace), trace, json);
        }

        var members = json.Add("settings", settingsId).ToArray();
        WriteParams(item.Params, capture ?? settings.Record.Capture, DraftBody.Start(json.Rewind()));
        WriteMembers(item, MemberInfo.OfBody, json);
        var body = new DraftBody(json.EndObject().ToArray());
        return new Draft(id ?? Draft.NewId(time.GetUtcNow()), Redacted(type), result, IsKept(item, type, result), members, body)
        {
            IsImported = item.Source is not null,
        };
    }

    /// <summary>
    /// Drafts a record of the guard's. Its session key and its <c>params</c>, from which state is folded, are stored as
    /// they are whatever the settings say, so text from outside must go through <see cref="Stored"/> first.
    /// </summary>
    public Draft Own(string type, AuditEvent item, AuditResult result, Func<JsonBuffer, JsonBuffer> fields)
    {
        var body = fields(DraftBody.Start(new JsonBuffer(512)).Name("params"u8).StartObject()).EndObject();
        WriteMembers(item, MemberInfo.OfBody, body);
        var head = new JsonBuffer();
        var keyAt = Array.IndexOf(MemberInfo.OfHead, MemberInfo.Of(Member.SessionKey));
        WriteMembers(item, MemberInfo.OfHead.AsSpan(..keyAt), head);
        WriteMembers(item, MemberInfo.OfHead.AsSpan(keyAt + 1), head.Add("sessionKey", item.SessionKey));
        var id = Draft.NewId(time.GetUtcNow());
        return new Draft(id, type, result, IsKept(item, type, result), head.ToArray(), new DraftBody(body.EndObject().ToArray()));
    }

    /// <summary>Text as a record stores it in that member.</summary>
    public string Stored(string member, string text) => redactor.Stored(member, text);

    private string? Redacted(string? type)
    {
        if (type is null or EventTypes.ToolCall)
        {
            return type;
        }

        var json = _scratch!.Rewind();
        redactor.WriteText("type", type, json);
        return json.Span.IndexOf("[REDACTED"u8) < 0 ? type : JsonText.Decode(json.Span[1..^1]);
    }

    private bool IsKept(AuditEvent item, string? type, AuditResult result)
    {
        var rules = settings.Retention.KeepForever;
        for (var i = 0; i < rules.Count; i++)
        {
            if (rules[i].Matches(item, type, result))
            {
                return true;
            }
        }

        return type is not null && EventTypes.IsAlwaysKept(type);
    }

    private void WriteParams(Payload? parameters, Capture capture, JsonBuffer json)
    {
        if (parameters is not null && capture == Capture.Redacted)
        {
            WriteMember(MemberInfo.Of(Member.Params), parameters, json);
        }
        else if (parameters is not null && capture == Capture.Hash)
        {
            redactor.WriteKeys(
                parameters.Utf8Json,
                json.Add("paramsHash", redactor.HashJson(parameters.Utf8Json)).Name("paramKeys"u8));
        }
    }

    private void WriteMembers(AuditEvent item, ReadOnlySpan<MemberInfo> members, JsonBuffer json)
    {
        foreach (var info in members)
        {
            if (item[info.Member] is { } value)
            {
                WriteMember(info, value, json);
            }
        }
    }

    private void WriteMember(MemberInfo info, object value, JsonBuffer json)
    {
        json.Name(info.Utf8Name);
        if (value is string text)
        {
            redactor.WriteText(info.Name, text, json);
        }
        else if (MemberValue.AsJson(info, value) is var (context, payload))
        {
            redactor.WriteJson(context, payload.Utf8Json, json);
        }
        else
        {
            MemberValue.WriteScalar(info, value, json);
        }
    }
}
