namespace Sealbook.Agents.Hooks;

/// <summary>A member of a payload that hosts have different names for.</summary>
internal enum PayloadField
{
    Event,
    Session,
    Turn,
    Subagent,
    SubagentType,
    Tool,
    Server,
    Input,
    Output,
    Error,
    Duration,
}
