using System.Text.Json.Nodes;

namespace Sealbook.Agents.Hooks.Hosts;

internal sealed class Codex : HookHost
{
    private const int LongestSessionEndSeconds = 3;

    public override string Name => "codex";

    public override HostSettings Settings => new(
        ".codex", "hooks.json", "PreToolUse PostToolUse SessionStart SubagentStart SubagentStop Stop SessionEnd")
    {
        Variable = "CODEX_HOME",
        HasGroups = true,
        Advice = "Codex skips these hooks until you trust them in /hooks.",
    };

    public override bool HidesExitCodes => true;

    public override JsonObject Hook(HookStage? stage, string command, long seconds)
    {
        var hook = base.Hook(stage, command, stage == HookStage.SessionEnd ? LongestSessionEndSeconds : seconds);
        if (stage == HookStage.BeforeTool)
        {
            hook["onFailure"] = "block";
        }

        return hook;
    }

    public override string[] NamesOf(PayloadField field) => field == PayloadField.Turn ? ["turn_id"] : [];

    public override ToolKind? KindOf(string tool) => tool == "apply_patch" ? ToolKind.Writes : null;
}
