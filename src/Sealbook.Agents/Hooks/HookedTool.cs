using Sealbook.Json;

namespace Sealbook.Agents.Hooks;

/// <summary>What a host's built-in tool does.</summary>
internal enum ToolKind
{
    Shell,
    Reads,
    Writes,
}

/// <summary>The tool call that a payload is about. An MCP tool has the name and server that the proxy would record.</summary>
internal sealed record HookedTool(string Name, string? Server, JsonSlice Input, bool IsMcp)
{
    public bool IsShell => Kind == ToolKind.Shell;

    /// <summary>Like an MCP annotation, it never loosens the guard.</summary>
    public Level? LevelHint => Kind switch
    {
        ToolKind.Reads => Level.Read,
        ToolKind.Writes => Level.Write,
        _ => null,
    };

    private ToolKind? Kind => IsMcp ? null : KnownHosts.Ask(host => host.KindOf(Name.ToLowerInvariant()));

    /// <exception cref="AuditException">The payload names no tool.</exception>
    public static HookedTool Of(HookPayload payload)
    {
        if (KnownHosts.Ask(host => host.ToolIn(payload)) is { } inOwnForm)
        {
            return inOwnForm;
        }

        var name = payload.Tool ?? throw AuditException.Invalid("the hook's input names no tool");
        return new HookedTool(name, Server: null, payload.Input, IsMcp: false);
    }
}
