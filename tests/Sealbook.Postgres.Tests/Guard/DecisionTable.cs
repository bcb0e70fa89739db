using Sealbook.Guard;
using static Sealbook.ErrorCodes;

namespace Sealbook.Postgres.Tests.Guard;

/// <summary>A tool call, in terms that every front end has. The arguments are JSON with ' for ".</summary>
internal sealed record Attempt(string Tool, string Arguments = "{}", string? Server = null, string? Key = null)
{
    /// <summary>Stated by the front ends that can. It must change no answer, since it is never the larger amount.</summary>
    public decimal? DeclaredUsd { get; init; }

    public string ArgumentsJson => Arguments.Replace('\'', '"');
}

internal sealed record Row(string Name, Attempt Attempt, string Answer)
{
    /// <summary>What the operator does first.</summary>
    public Func<GuardControls, Task>? Before { get; init; }

    /// <summary>How far the operator's approval reaches, if the call waits.</summary>
    public ApprovalScope Scope { get; init; } = ApprovalScope.Once;

    /// <summary>The refusal that a server gives instead, when its client has hidden what the rule reads.</summary>
    public string? WhenHidden { get; init; }
}

/// <summary>What the guard decides. The rows run in order on one log, so each finds what those above it left.</summary>
internal static class DecisionTable
{
    public const string Allowed = "allowed";
    public const string Operator = "operator";
    public const string Redaction = "redaction.patterns = ['vault-\\w+']\n";

    public const string Settings = Redaction + """
        tools = [
            { match = "wipe", deny = true },
            { match = "Task", deny = true },
            { match = "mcp__db__*", deny = true },
            { match = "mcp__files__erase", deny = true },
            { match = "*", server = "vault-live", deny = true },
            { match = "open", server = "vault-test", tier = 2 },
            { match = "publish", tier = 2 },
            { match = "release", tier = 1 },
            { match = "pay", tier = 3, amount_usd = "params.usd", escalate_above_usd = 50 },
            { match = "wire", tier = 2, amount_usd = "params.usd", escalate_above_usd = 50 },
            { match = "tip", tier = 2, amount_usd = "params.usd", escalate_above_usd = 50, escalate_to = 2 },
            { match = "permit", amount_usd = "params.authorization.value", escalate_above_usd = 50 },
            { match = "swap", contract = "params.to" },
            { match = "look", tier = "none" },
        ]
        rules = [
            { name = "deleting-spree", when = { tool = "delete_*" }, count = 3, within = "1h", action = "pause-tool" },
            { name = "tripwire", when = { tool = "trip" }, action = "read-only" },
        ]
        """;

    public static Row[] Rows { get; } =
    [
        new("no rule", new("edit"), Allowed),
        new("denied", new("wipe"), ToolDenied),
        new("denied in another letter case", new("Wipe"), ToolDenied),
        new("denied in lower case", new("task"), ToolDenied),
        new("a joined name with a glob", new("drop_table", Server: "db"), ToolDenied),
        new("a whole joined name", new("erase", Server: "files"), ToolDenied),
        new("that tool on another server", new("erase", Server: "db2"), Allowed),

        new("tier 2", new("publish"), WaitsAt(2)),
        new("tier 1", new("release"), WaitsAt(1)) { Scope = ApprovalScope.Always },
        new("tier 1 has no grants", new("release"), WaitsAt(1)),
        new("at the threshold", new("pay", "{'usd':50}"), Allowed),
        new("above it", new("pay", "{'usd':'50.01'}") { DeclaredUsd = 1 }, WaitsAt(2)),
        new("above it from tier 2", new("wire", "{'usd':51}"), WaitsAt(1)),
        new("a grant is given", new("tip", "{'usd':1}"), WaitsAt(2)) { Scope = ApprovalScope.Always },
        new("under the grant", new("tip", "{'usd':2}"), Allowed),
        new("above the grant's threshold", new("tip", "{'usd':1000000}"), WaitsAt(2)),

        new("an amount that is no number", new("pay", "{'usd':'plenty'}"), AmountInvalid),
        new("a negative amount", new("pay", "{'usd':-1}"), AmountInvalid),
        new("no amount", new("pay"), AmountInvalid),

        new("an amount that redaction hides", new("permit", "{'authorization':{'value':5000}}") { DeclaredUsd = 1 }, WaitsAt(2))
        {
            WhenHidden = AmountInvalid,
        },
        new("a denied server that redaction hides", new("edit", Server: "vault-live"), ToolDenied),
        new("a held server that redaction hides", new("open", Server: "vault-test"), WaitsAt(2)) { WhenHidden = ToolDenied },

        new("an unknown key", new("pay", "{'usd':1}", Key: "wallet"), SessionKeyRefused),
        new("within the limit", new("pay", "{'usd':30}", Key: "wallet"), Allowed)
        {
            Before = guard => guard.CreateKeyAsync(new() { Id = "wallet", DailyLimitUsd = 50 }, Operator),
        },
        new("an amount and no key", new("pay", "{'usd':1}"), SessionKeyRefused),
        new("over the limit", new("pay", "{'usd':30}", Key: "wallet"), LimitReached),
        new("the key that the limit revoked", new("pay", "{'usd':1}", Key: "wallet"), SessionKeyRefused),
        new("a listed contract", new("swap", "{'to':'0xABC'}", Key: "trader"), Allowed)
        {
            Before = guard => guard.CreateKeyAsync(new() { Id = "trader", AllowedContracts = ["0xabc"] }, Operator),
        },
        new("an unlisted contract", new("swap", "{'to':'0xdef'}", Key: "trader"), ContractRefused),
        new("a revoked key", new("swap", "{'to':'0xabc'}", Key: "trader"), SessionKeyRefused)
        {
            Before = guard => guard.RevokeKeyAsync("trader", Operator),
        },

        new("a rule's first match", new("delete_file"), Allowed),
        new("its second", new("delete_folder"), Allowed),
        new("its third", new("delete_file"), ToolPaused),

        new("paused", new("edit"), ToolPaused) { Before = guard => guard.PauseAsync("ed*", Operator) },
        new("paused by its joined name", new("erase", Server: "db2"), ToolPaused)
        {
            Before = guard => guard.PauseAsync("mcp__db2__*", Operator),
        },
        new("resumed", new("edit"), Allowed) { Before = guard => guard.ResumeAsync(Operator, "ed*") },

        new("the call that starts a read-only spell", new("trip"), ReadOnly),
        new("an unclassified call in it", new("edit"), ReadOnly),
        new("a read in it", new("look"), Allowed),

        new("a read after a stop", new("look"), EmergencyStop) { Before = guard => guard.StopAsync(Operator) },
        new("after the stop is lifted", new("edit"), Allowed) { Before = guard => guard.ResumeAsync(Operator) },
    ];

    public static string WaitsAt(int tier) => $"waits at tier {tier}";
}
