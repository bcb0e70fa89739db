using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Settings;

/// <summary>The guard's part of <see cref="SettingsJson"/>.</summary>
internal static class GuardSettingsJson
{
    public static JsonBuffer AddGuard(this JsonBuffer json, AuditSettings settings) => json
        .AddObject("guard", settings.Guard, Write)
        .AddObjects("tools", settings.Tools, Write)
        .AddObjects("rules", settings.Rules, Write)
        .AddObjects("notify", settings.Notify, Write);

    public static JsonBuffer AddPrivateValues(this JsonBuffer json, IEnumerable<NotifyTarget> targets) =>
        json.AddObjects("notify", targets, (target, members) => members
            .Add("webhook", target.Webhook).Add("secret", target.Secret).Add("chat_id", target.ChatId)
            .Add("command", target.Command));

    private static JsonBuffer Write(GuardSettings guard, JsonBuffer json) => json
        .AddDecimal("daily_limit_usd", guard.DailyLimitUsd).Add("key_ttl", Duration.Format(guard.KeyTtl))
        .Add("confirm_timeout", Duration.Format(guard.ConfirmTimeout))
        .Add("approver_offline_after", Duration.Format(guard.ApproverOfflineAfter))
        .Add("stop_grace", Duration.Format(guard.StopGrace)).Add("allowed_contracts", guard.AllowedContracts);

    private static JsonBuffer Write(ToolRule rule, JsonBuffer json) => json
        .Add("match", rule.Match).Add("server", rule.Server).Add("tier", rule.Tier?.Word()).Add("level", rule.Level?.Word())
        .Add("risk", rule.Risk?.Word()).Add("amount_usd", rule.AmountUsd).Add("contract", rule.Contract).Add("deny", rule.Deny)
        .AddDecimal("escalate_above_usd", rule.EscalateAboveUsd).Add("escalate_to", rule.EscalateTo?.Word())
        .Add("capture", rule.Capture?.Word());

    private static JsonBuffer Write(GuardRule rule, JsonBuffer json) => json
        .Add("name", rule.Name).Add("enabled", rule.Enabled)
        .Add("when", rule.When?.Select(pair => $"{pair.Key}={pair.Value}").Order(StringComparer.Ordinal))
        .Add("where", rule.Where is null ? null : "code").Add("count", rule.Count)
        .Add("within", rule.Within is { } length ? Duration.Format(length) : null).Add("per", rule.Per)
        .Add("action", rule.Action?.Word());

    private static JsonBuffer Write(NotifyTarget target, JsonBuffer json) => json
        .Add("to", target.ToString()).Add("format", target.Format?.Word()).Add("events", target.Events)
        .Add("timeout", Duration.Format(target.Timeout));
}
