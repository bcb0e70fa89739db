namespace Sealbook.Agents.Mcp;

/// <summary>The methods that the proxy acts on.</summary>
internal static class Methods
{
    public const string CallTool = "tools/call";
    public const string ReadResource = "resources/read";
    public const string GetPrompt = "prompts/get";
    public const string Sample = "sampling/createMessage";
    public const string Elicit = "elicitation/create";
    public const string ElicitationComplete = "notifications/elicitation/complete";
    public const string Initialize = "initialize";
    public const string ListTools = "tools/list";
    public const string ToolsChanged = "notifications/tools/list_changed";
    public const string Listen = "subscriptions/listen";
    public const string Cancelled = "notifications/cancelled";
    public const string GetTask = "tasks/get";
    public const string TaskResult = "tasks/result";
    public const string UpdateTask = "tasks/update";
    public const string CancelTask = "tasks/cancel";
    public const string TaskStatus = "notifications/tasks/status";
    public const string TaskChanged = "notifications/tasks";

    /// <summary>The methods that are operations.</summary>
    public static string[] Recorded { get; } = [CallTool, ReadResource, GetPrompt, Sample, Elicit];
}
