using System.Text.Json;
using Sealbook.Events;
using Sealbook.Import.Mapping;

namespace Sealbook.Import.Runtimes;

internal static class OwliaBotRows
{
    /// <summary>Either line may be undefined.</summary>
    public static AuditEvent Operation(JsonElement opening, JsonElement closing)
    {
        var row = new AuditEvent();
        var closed = MoveOutcome(new Fields(closing, row).Move("_finalize", Member.SourceId));
        var rest = MoveOutcome(new Fields(opening, row)).Move("id", Member.SourceId).Copy("ts", Member.At)
            .Move("tool", Member.Tool).Move("tier", Member.Tier).Move("effectiveTier", Member.EffectiveTier)
            .Move("securityLevel", Member.Level).Move("user", Member.User).Move("channel", Member.Channel)
            .Move("deviceId", Member.Device).Move("traceId", Member.Trace).Move("requestId", Member.Request)
            .Move("sessionKeyId", Member.SessionKey).Move("signerTier", Member.SignerTier)
            .Move("amountUsd", Member.AmountUsd).Move("chainId", Member.ChainId).Move("params", Member.Params);
        closed.Copy("ts", Member.At);

        if (SaysPending(opening))
        {
            rest.Drop("result");
        }

        var result = ResultOf(opening, closing);
        if (result != AuditResult.Unknown)
        {
            closed.Drop("result");
        }

        return row.Finish(EventTypes.ToolCall, result, parameters: null, rest.Add("closing", closed));
    }

    /// <summary>A call that the gate let through has lines of its own, so this row is the decision and not the call.</summary>
    public static AuditEvent Gate(JsonElement line)
    {
        var row = new AuditEvent { Level = Level.Write };
        var rest = new Fields(line, row).Copy("ts", Member.At).Move("tool", Member.Tool).Move("user", Member.User)
            .Move("session", Member.Session).Move("durationMs", Member.DurationMs).Move("params", Member.Params)
            .Move("reason", Member.Reason);
        var word = line.Get("result").String();
        var (type, result) = word switch
        {
            "approved" or "confirmation_disabled_allow" => ("approval.granted", AuditResult.Success),
            "denied" or "not_in_allowlist" => ("approval.denied", AuditResult.Denied),
            "timeout" => ("approval.denied", AuditResult.Timeout),
            _ => ("approval.requested", AuditResult.Unknown),
        };
        if (word is not ("approved" or "denied"))
        {
            rest.Copy("result", Member.Reason);
        }

        return row.Finish(type, result, parameters: null, rest);
    }

    public static AuditEvent SessionKey(JsonElement line)
    {
        const string userPrefix = "user:";
        var trigger = line.Get("triggeredBy").String();
        var row = new AuditEvent
        {
            User = trigger?.StartsWith(userPrefix, StringComparison.Ordinal) == true ? trigger[userPrefix.Length..] : null,
        };
        var rest = new Fields(line, row).Move("id", Member.SourceId).Copy("ts", Member.At).Move("sessionKeyId", Member.SessionKey)
            .Move("chainId", Member.ChainId).Move("toolName", Member.Tool).Move("amountUsd", Member.AmountUsd)
            .Move("txHash", Member.TxHash).Move("auditLogId", Member.CausedBy).Move("reason", Member.Reason);
        return row.Finish(RowBuilding.TypeIn("key", line.Get("event").String()), AuditResult.Success, rest, details: null);
    }

    private static bool SaysPending(JsonElement opening) => opening.Get("result").String() == "pending";

    private static AuditResult ResultOf(JsonElement opening, JsonElement closing)
    {
        if (closing.IsPresent())
        {
            return RowBuilding.FinalResult(closing.Get("result"));
        }

        return SaysPending(opening) ? AuditResult.Pending : RowBuilding.FinalResult(opening.Get("result"));
    }

    private static Fields MoveOutcome(Fields line) => line
        .Move("reason", Member.Reason).Move("error", Member.Error).Move("duration", Member.DurationMs)
        .Move("txHash", Member.TxHash).Move("blockNumber", Member.BlockNumber).Move("gasUsed", Member.GasUsed)
        .Move("gasPrice", Member.GasPrice).Move("confirmation", Member.Confirmation);
}
