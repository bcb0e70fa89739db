using System.Text.Json;
using Sealbook.Events;
using Sealbook.Import.Mapping;
using Sealbook.Json;

namespace Sealbook.Import.Runtimes;

internal static class AgentWorldRows
{
    public static AuditEvent Map(JsonElement record)
    {
        var row = new AuditEvent();
        var rest = new Fields(record, row).Move("id", Member.SourceId).Move("time", Member.Tick)
            .Move("proposal_id", Member.Proposal).Move("module_id", Member.Module).Move("trace_id", Member.Trace);
        var cause = rest.Inside("caused_by");
        if (cause["data"].IsObject())
        {
            cause.Inside("data").Move("intent_id", Member.CausedBy);
        }
        else
        {
            cause.Move("data", Member.CausedBy);
        }

        // Domain and Governance events wrap their payload once more, under its own type.
        var body = record.Get("body").IsObject() ? rest.Inside("body") : rest;
        var kind = body["kind"].String()!;
        var payload = body["payload"];
        var isWrapped = kind is "Domain" or "Governance" && payload.Has("type");
        var name = isWrapped ? payload.Get("type").String() : kind;
        var data = isWrapped ? payload.Get("data") : payload;
        var parameters = isWrapped ? body.Inside("payload").Detach("data") : body.Detach("payload");

        var type = TypeOf(kind, name);
        MoveLinks(parameters, data, row);
        FlattenDecision(parameters, data.Get("decision"), row);
        if (type == "governance.event")
        {
            var namedStage = isWrapped ? InSnakeCase(name) : null;
            parameters.Put("stage", namedStage ?? StageOf(data));
        }

        parameters.InCamelCase();
        return row.Finish(type, ResultOf(type, data), parameters, rest);
    }

    private static void MoveLinks(Fields parameters, JsonElement data, AuditEvent row)
    {
        parameters.Move("proposal_id", Member.Proposal).Move("module_id", Member.Module).Move("trace_id", Member.Trace)
            .Move("intent_id", Member.Request).Move("agent_id", Member.Agent).Move("manifest_hash", Member.Manifest)
            .Copy("to_hash", Member.Manifest).Copy("author", Member.Agent).Copy("approver", Member.User);
        if (data.Get("reason").String() is not null)
        {
            parameters.Move("reason", Member.Reason);
        }

        row[Member.Reason] ??= data.Get("reason").Get("type").String();

        // A shadow report, a change of modules and an effect's origin name their modules further down.
        row[Member.Module] ??= ModulesIn(data).Distinct().Take(2).ToList() is [var only] ? only : null;
    }

    private static IEnumerable<string> ModulesIn(JsonElement json) => json.Elements().SelectMany(ModulesIn).Concat(json.Members()
        .SelectMany(member => member.Key() == "module_id" && member.Value.String() is { } id ? [id] : ModulesIn(member.Value)));

    /// <summary>The catalogue's <c>decision</c> is a word, and Agent World's code writes an object around it.</summary>
    private static void FlattenDecision(Fields parameters, JsonElement decision, AuditEvent row)
    {
        if (decision.Get("decision").String() is { } word)
        {
            row[Member.Reason] ??= decision.Get("data").Get("reason").String();
            if (decision.GetPropertyCount() > 1)
            {
                parameters.Rename("decision", "decisionDetail");
            }
            else
            {
                parameters.Drop("decision");
            }

            parameters.Put("decision", word);
        }
    }

    private static string TypeOf(string kind, string? name) => (kind, name) switch
    {
        (not "Domain", "ShadowReport") => "governance.shadow_report",
        ("Governance" or "GovernanceEvent", _) => "governance.event",
        ("PolicyDecisionRecorded", _) => "policy.decision",
        ("EffectQueued", _) => "effect.queued",
        ("ReceiptAppended", _) => "effect.receipt",
        ("ManifestUpdated", _) => "manifest.updated",
        ("ManifestMigrated", _) => "manifest.migrated",
        ("ModuleLoadFailed", _) => "module.load_failed",
        ("ModuleValidationFailed", _) => "module.validation_failed",
        ("ModuleCallFailed", _) => "module.call_failed",
        ("ModuleEmitted", _) => "module.emitted",
        _ => RowBuilding.TypeIn("world", InSnakeCase(name)),
    };

    // The design's events say which step they are only by the members that they have.
    private static string? StageOf(JsonElement data)
    {
        if (data.Has("decision"))
        {
            return "approved";
        }

        if (data.Has("author"))
        {
            return "proposed";
        }

        return data.Has("manifest_hash") ? "applied" : null;
    }

    private static AuditResult ResultOf(string type, JsonElement data)
    {
        var decision = data.Get("decision").String() ?? data.Get("decision").Get("decision").String();
        return (type, data.Get("status").String()?.ToLowerInvariant()) switch
        {
            _ when decision?.ToLowerInvariant() is "deny" or "reject" => AuditResult.Denied,
            ("effect.receipt", not "ok") or ("governance.shadow_report", "failed") or ("world.action_rejected", _) =>
                AuditResult.Failure,
            _ => type.EndsWith("_failed", StringComparison.Ordinal) ? AuditResult.Failure : AuditResult.Success,
        };
    }

    private static string? InSnakeCase(string? name) => name is null ? null : JsonNamingPolicy.SnakeCaseLower.ConvertName(name);
}
