using System.Diagnostics;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Writing;

/// <summary>Turns events into drafts. Everything a caller supplies passes through redaction here, and only here.</summary>
internal sealed class Drafter(AuditSettings settings, Redactor redactor, TimeProvider time)
{
    [ThreadStatic]
    private static JsonBuffer? _scratch;

    public Redactor Redactor => redactor;

    /// <summary>A caller's event, or null when the settings skip it.</summary>
    public Draft? Event(AuditEvent item)
    {
        var type = EventTypes.RequireCallerType(item);
        return IsSkipped(item, type) ? null : Prepare(item, type, item.Result ?? EventCatalogue.ImpliedResult(type));
    }

    public Draft Intent(AuditEvent item) =>
        item.Result is null or AuditResult.Pending
            ? Prepare(item, EventTypes.RequireCallerType(item), AuditResult.Pending)
            : throw AuditException.Invalid(
                "member \"result\" of an intent must be pending or absent; give the result when it finishes");

    public Draft Outcome(string id, AuditEvent item) => item.Result == AuditResult.Pending
        ? throw AuditException.Invalid("member \"result\" of an outcome cannot be pending")
        : Prepare(item, type: null, item.Result ?? AuditResult.Success, id);

    /// <summary>Drafts a record of any type, reserved ones too.</summary>
    public Draft Prepare(AuditEvent item, string? type, AuditResult result, string? id = null, Capture? capture = null)
    {
        _ = result.Word();
        var json = (_scratch ??= new JsonBuffer(1024)).Rewind();
        WriteMembers(item, Member.Tool, Member.SourceId, json);
        if (type is not null && item.Trace is null && Activity.Current is { } activity)
        {
            WriteMember(MemberInfo.Of(Member.Trace), activity.RootId ?? activity.TraceId.ToHexString(), json);
        }

        var members = json.ToArray();
        WriteParams(item.Params, capture ?? settings.Record.Capture, DraftBody.Start(json.Rewind()));
        WriteMembers(item, Member.Details, Member.Confirmation, json);
        var body = new DraftBody(json.EndObject().ToArray());
        return new Draft(id ?? Draft.NewId(time.GetUtcNow()), Redacted(type), result, IsKept(item, type, result), members, body);
    }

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

    private bool IsSkipped(AuditEvent item, string type) =>
        settings.Record.Skip.Count > 0
        && item
            is { Tier: not (Tier.One or Tier.Two), EffectiveTier: not (Tier.One or Tier.Two), Result: not AuditResult.Pending }
        && item is { SessionKey: null, AmountUsd: null, TxHash: null }
        && settings.Record.Skip.Any(pattern => Glob.Matches(pattern, type));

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

    private void WriteMembers(AuditEvent item, Member first, Member last, JsonBuffer json)
    {
        for (var member = first; member <= last; member++)
        {
            if (item[member] is { } value)
            {
                WriteMember(MemberInfo.Of(member), value, json);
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
        else if ((value as Payload ?? (value as Authorization)?.Json ?? (value as Confirmation)?.Json) is { } payload)
        {
            // Under its own name, the record's authorization would be hidden like an HTTP header's.
            redactor.WriteJson(value is Payload ? info.Name : "details", payload.Utf8Json, json);
        }
        else
        {
            _ = value switch
            {
                bool flag => json.Bool(flag),
                long number => json.Number(number),
                decimal number => json.Number(number),
                Tier tier and >= Tier.One and <= Tier.Three => json.Number((long)tier),
                _ => json.String(MemberValue.ToText(info, value)),
            };
        }
    }
}
