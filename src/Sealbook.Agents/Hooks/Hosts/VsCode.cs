namespace Sealbook.Agents.Hooks.Hosts;

/// <summary>It also runs Claude Code's hooks and Copilot CLI's.</summary>
internal sealed class VsCode : HookHost
{
    public override string Name => "vscode";

    public override HostSettings Settings => new(
        ".github", "hooks/sealbook-vscode.json", "PreToolUse PostToolUse SessionStart SubagentStart SubagentStop Stop")
    {
        UserFolder = ".copilot",
    };

    public override bool HidesExitCodes => true;

    /// <summary>Whether a payload has what Copilot CLI leaves out.</summary>
    public static bool HasItsMarks(HookPayload payload) => payload.Has(payload.Tool is null ? "transcript_path" : "tool_use_id");

    public override bool IsSenderOf(HookPayload payload, HookHost? named) =>
        CopilotCli.IsFromEitherCopilot(payload, named) && HasItsMarks(payload);

    public override string[] NamesOf(PayloadField field) => field == PayloadField.Event ? ["hookEventName"] : [];

    public override ToolKind? KindOf(string tool) => tool switch
    {
        "run_in_terminal" => ToolKind.Shell,
        "file_search" or "list_dir" => ToolKind.Reads,
        "create_file" or "replace_string_in_file" => ToolKind.Writes,
        _ => null,
    };
}
