using System.Text.Json;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Agents.Hooks;

/// <summary>The tool call that a payload is about. An MCP tool has the name and server that the proxy would record.</summary>
internal sealed record HookedTool(string Name, string? Server, JsonElement? Input, bool IsMcp)
{
    public bool IsShell =>
        !IsMcp && Name.ToLowerInvariant() is "bash" or "shell" or "powershell" or "run_shell_command" or "run_in_terminal";

    /// <summary>What a host's own tool is known to do. Like an MCP annotation, it never loosens the guard.</summary>
    public Level? LevelHint => IsMcp ? null : Name.ToLowerInvariant() switch
    {
        "read" or "view" or "read_file" or "read_many_files" or "grep" or "grep_search" or "glob" or "file_search"
            or "list_dir" or "list_directory" => Level.Read,
        "write" or "edit" or "multiedit" or "notebookedit" or "delete" or "create" or "apply_patch" or "write_file"
            or "replace" or "create_file" or "replace_string_in_file" => Level.Write,
        _ => null,
    };

    /// <exception cref="AuditException">The payload names no tool.</exception>
    public static HookedTool Of(HookPayload payload)
    {
        if (payload.EventName is "beforeShellExecution" or "afterShellExecution" && payload.Text("command") is { } command)
        {
            return new HookedTool("Shell", null, Payload.Of(json => json.Add("command", command)).ToElement(), IsMcp: false);
        }

        var name = payload.Tool ?? throw AuditException.Invalid("the hook's input names no tool");
        JsonElement? input = payload.Find("tool_input", "toolArgs") is { } given ? HookPayload.Unwrapped(given) : null;
        var context = payload.Find("mcp_context");
        var server = context?.Find("server_name")?.Scalar() ?? payload.Text("mcp_server_name");
        return name.Split("__", 3) is ["mcp", [_, ..] prefix, [_, ..] tool] ? new(tool, prefix, input, IsMcp: true)
            : name is ['M', 'C', 'P', ':', _, ..] ? new(name[4..], server, input, IsMcp: true)
            : new(
                context?.Find("tool_name")?.Scalar() ?? name,
                server,
                input,
                IsMcp: server is not null || payload.EventName is "beforeMCPExecution" or "afterMCPExecution");
    }

    /// <summary>A digest of the tool and its input that is the same in each of a host's ways of writing them.</summary>
    public string Shape(HookHost host)
    {
        // Cursor's shell events give only the command, and not all of its MCP events give the server.
        var isCursor = host == HookHost.Cursor;
        var json = new JsonBuffer().String(Name.ToLowerInvariant()).String(isCursor ? "" : Server);
        var input = isCursor && IsShell ? Input?.Find("command") ?? Input : Input;
        return Sha256.Of((input is { } value ? WriteSorted(value, json) : json).Span).ToString();
    }

    private static JsonBuffer WriteSorted(JsonElement value, JsonBuffer json) => value.ValueKind switch
    {
        JsonValueKind.Object => value.Members().OrderBy(member => member.Key(), StringComparer.Ordinal)
            .Aggregate(json.StartObject(), (text, member) => WriteSorted(member.Value, text.Name(member.Key()))).EndObject(),
        JsonValueKind.Array =>
            value.EnumerateArray().Aggregate(json.StartArray(), (text, item) => WriteSorted(item, text)).EndArray(),
        JsonValueKind.String => json.String(value.Text()),
        _ => json.Value(value.Utf8()),
    };
}
