using Sealbook.Platform;

namespace Sealbook.Settings;

/// <summary>Maps <c>[guard]</c>, <c>[[tools]]</c>, <c>[[rules]]</c> and <c>[[notify]]</c> to their settings.</summary>
internal static class GuardSettingsReader
{
    public static GuardSettings ReadGuard(SettingsTable table, GuardSettings defaults) => new()
    {
        DailyLimitUsd = table.Number("daily_limit_usd") ?? defaults.DailyLimitUsd,
        KeyTtl = table.Length("key_ttl") ?? defaults.KeyTtl,
        ConfirmTimeout = table.Length("confirm_timeout") ?? defaults.ConfirmTimeout,
        ApproverOfflineAfter = table.Length("approver_offline_after") ?? defaults.ApproverOfflineAfter,
        StopGrace = table.Length("stop_grace") ?? defaults.StopGrace,
        AllowedContracts = table.Texts("allowed_contracts") ?? defaults.AllowedContracts,
    };

    public static List<ToolRule> ReadTools(SettingsTable root) =>
        ReadAll(root.Tables("tools"), table => table.Placed(ReadTool(table), "match"), (rule, _) => rule.FirstProblem());

    public static List<GuardRule> ReadRules(SettingsTable root) =>
        ReadAll(root.Tables("rules"), table => table.Placed(ReadRule(table), "name"), (rule, all) => rule.FirstProblem(all));

    public static List<NotifyTarget> ReadTargets(SettingsTable root, string baseFolder) =>
        ReadAll(root.Tables("notify"), table => ReadTarget(table, baseFolder), (target, _) => target.FirstProblem());

    public static List<T> ReadAll<T>(
        List<SettingsTable>? tables,
        Func<SettingsTable, T> read,
        Func<T, List<T>, (string Key, string Problem)?> check)
    {
        var items = new List<T>();
        foreach (var table in tables ?? [])
        {
            items.Add(read(table));

            // A mistyped key explains a missing one, so it is named first.
            table.RefuseUnknownKeys();
            if (check(items[^1], items) is var (key, problem))
            {
                throw table.Error(key, problem);
            }
        }

        return items;
    }

    private static ToolRule ReadTool(SettingsTable table) => new(table.Text("match") ?? "")
    {
        Server = table.Text("server"),
        Tier = table.Word<Tier>("tier"),
        Level = table.Word<Level>("level"),
        Risk = table.Word<Risk>("risk"),
        AmountUsd = table.Text("amount_usd"),
        Contract = table.Text("contract"),
        Deny = table.Flag("deny") ?? false,
        EscalateAboveUsd = table.Number("escalate_above_usd"),
        EscalateTo = table.Word<Tier>("escalate_to"),
        Capture = table.Word<Capture>("capture"),
    };

    private static GuardRule ReadRule(SettingsTable table) => new(table.Text("name") ?? "")
    {
        Enabled = table.Flag("enabled") ?? true,
        When = table.Table("when").Pairs() is [_, ..] pairs ? pairs.ToDictionary() : null,
        Count = table.Integer("count"),
        Within = table.Length("within"),
        Per = table.Text("per"),
        Action = table.Word<RuleAction>("action"),
    };

    private static NotifyTarget ReadTarget(SettingsTable table, string baseFolder)
    {
        var defaults = new NotifyTarget();
        return new NotifyTarget
        {
            Webhook = table.Text("webhook"),
            Format = table.Word<WebhookFormat>("format"),
            Secret = table.Text("secret"),
            ChatId = table.Scalar("chat_id"),
            Command = table.Texts("command") switch
            {
                [var program, .. var arguments] when program.Contains('/', StringComparison.Ordinal) =>
                    [table.Build(() => Paths.Absolute(Path.Combine(baseFolder, Paths.ExpandHome(program)))), .. arguments],
                var words => words,
            },
            Events = table.Texts("events") ?? defaults.Events,
            Timeout = table.Length("timeout") ?? defaults.Timeout,
        };
    }
}
