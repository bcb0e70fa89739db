using System.Diagnostics;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Writing;

/// <summary>Turns events into drafts. Everything a caller supplies passes through redaction here, and only here.</summary>
internal sealed class Drafter(AuditSettings settings, Redactor redactor, Classifier classifier, TimeProvider time)
{
    [ThreadStatic]
    private static JsonBuffer? _scratch;

    public static string? CurrentTrace =>
        Activity.Current is { } activity ? activity.RootId ?? activity.TraceId.ToHexString() : null;

    public Redactor Redactor => redactor;

    public static AuditResult ResultOfOutcome(AuditEvent item) => item.Result == AuditResult.Pending
        ? throw AuditException.Invalid("member \"result\" of an outcome cannot be pending")
        : Implied.Result(item, type: null);

    /// <summary>A caller's event, or null when the settings skip it.</summary>
    public Draft? Event(AuditEvent item)
    {
        var type = EventTypes.RequireCallerType(item);
        var result = Implied.Result(item, type);
        var classified = classifier.Classify(Implied.Members(item, type), type, result, BeginOptions.Default);
        var feedsRules = classified.Call is { Counters.Count: > 0 } or { Contracts.Count: > 0 };
        return !feedsRules && IsSkipped(classified.Item, type) ? null : Prepare(classified, type, result);
    }

    public Draft Intent(AuditEvent item, BeginOptions? options = null)
    {
        var type = item.Result is null or AuditResult.Pending
            ? EventTypes.RequireCallerType(item)
            : throw AuditException.Invalid(
                "member \"result\" of an intent must be pending or absent; give the result when it finishes");
        var classified = classifier.Classify(Implied.Members(item, type), type, AuditResult.Pending, options ?? BeginOptions.Default);
        MemberSpelling.RequireReadableTerms(classified.Item);
        return Prepare(classified, type, AuditResult.Pending);
    }

    public Draft Outcome(string id, AuditEvent item) => Prepare(item, type: null, ResultOfOutcome(item), id);

    /// <summary>Drafts a record of any type, reserved ones too.</summary>
    public Draft Prepare(AuditEvent item, string? type, AuditResult result, string? id = null, Capture? capture = null)
    {
        _ = result.Word();
        var json = (_scratch ??= new JsonBuffer(1024)).Rewind();
        WriteMembers(item, MemberInfo.OfHead, json);
        if (type is not null && item.Trace is null && CurrentTrace is { } trace)
        {
            WriteMember(MemberInfo.Of(Member.Trace), trace, json);
        }

        var members = json.ToArray();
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

    /// <summary>How much of a call's <c>params</c> its tool's rule lets a record hold, if the rule says.</summary>
    public Capture? CaptureOf(AuditEvent call) =>
        classifier.Classify(call, EventTypes.RequireCallerType(call), AuditResult.Pending, BeginOptions.Default).Capture;

    /// <summary>Text as a record stores it in that member.</summary>
    public string Stored(string member, string text) => redactor.Stored(member, text);

    private Draft Prepare(Classified classified, string type, AuditResult result)
    {
        var draft = Prepare(classified.Item, type, result, capture: classified.Capture);
        return classified.Call is null ? draft : draft with { Call = classified.Call };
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
