using System.Globalization;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks;

/// <summary>How a tool call ended, by its host's account.</summary>
/// <param name="Outcome">The members of the outcome.</param>
/// <param name="Output">What the tool returned, of which only the size and hash are stored.</param>
internal sealed record ToolReport(AuditEvent Outcome, JsonElement? Output)
{
    private const string ExitPrefix = "Exit code ";

    public static ToolReport Of(HookPayload payload, HookStage stage, HookHost host, HookedTool tool)
    {
        var given = payload.Find("tool_response", "tool_output", "toolResult", "tool_result", "result_json", "output");

        // Elsewhere a string is the tool's own text, which could pose as an exit code.
        var isWrapped = host == HookHost.Cursor && !payload.Has("output");
        var response = given is { } value && isWrapped ? HookPayload.Unwrapped(value) : given ?? default;
        var error = Message(payload.Find("error", "error_message") ?? (host == HookHost.Gemini ? response.Find("error") : null));
        var exitCode = tool.IsShell ? ExitCodeOf(response, error, host) : null;
        var duration = payload.Find("duration_ms", "duration");
        var outcome = new AuditEvent
        {
            Result = stage switch
            {
                HookStage.ToolDenied => AuditResult.Denied,
                HookStage.ToolFailed => ResultOfFailure(payload),
                _ when error is not null || exitCode is not (null or 0) => ResultOf(response) ?? AuditResult.Failure,
                _ when exitCode is null && tool.IsShell && HidesExitCodes(host) => ResultOf(response) ?? AuditResult.Unknown,
                _ when IsStillRunning(tool, response) => ResultOf(response) ?? AuditResult.Unknown,
                _ => ResultOf(response) ?? AuditResult.Success,
            },
            ExitCode = exitCode,
            DurationMs = duration is { ValueKind: JsonValueKind.Number } time && time.TryGetDecimal(out var ms) ? ms : null,
            Reason = stage == HookStage.ToolDenied ? payload.Text("reason") : null,

            // The lines after the first are the tool's output.
            Error = error?.Split('\n', 2)[0].TrimEnd(),
        };
        return new ToolReport(outcome, given ?? payload.Find("error", "error_message"));
    }

    // These send the same event whether a command worked or not.
    private static bool HidesExitCodes(HookHost host) =>
        host == HookHost.Codex || host == HookHost.Cursor || host == HookHost.VsCode;

    // The host reports only that it has started the work.
    private static bool IsStillRunning(HookedTool tool, JsonElement response) => !tool.IsMcp
        && (response.Find("backgroundTaskId") is not null
            || (tool.Input?.Find("run_in_background") ?? tool.Input?.Find("is_background")) is { ValueKind: JsonValueKind.True });

    private static string? Message(JsonElement? error) => (error?.Find("message") ?? error)?.Scalar();

    private static AuditResult ResultOfFailure(HookPayload payload) =>
        payload.Find("is_interrupt") is { ValueKind: JsonValueKind.True } ? AuditResult.Cancelled
        : payload.Text("failure_type") switch
        {
            "timeout" => AuditResult.Timeout,
            "permission_denied" => AuditResult.Denied,
            _ => AuditResult.Failure,
        };

    /// <summary>Null unless the response itself says that the call did not succeed.</summary>
    private static AuditResult? ResultOf(JsonElement response) =>
        response.Find("interrupted") is { ValueKind: JsonValueKind.True } ? AuditResult.Cancelled
        : response.Find("isError") is { ValueKind: JsonValueKind.True } ? AuditResult.Failure
        : (response.Find("resultType") ?? response.Find("result_type"))?.Scalar() switch
        {
            "failure" or "error" => AuditResult.Failure,
            "denied" or "rejected" => AuditResult.Denied,
            "timeout" => AuditResult.Timeout,
            _ => null,
        };

    private static long? ExitCodeOf(JsonElement response, string? error, HookHost host) =>
        Number((response.Find("exitCode") ?? response.Find("exit_code"))?.Scalar())
        ?? NumberAfter(ExitPrefix, error?.Split('\n', 2)[0])
        ?? (host == HookHost.Gemini ? InLastLines("Exit Code: ", response.Find("llmContent")) : null)
        ?? (host == HookHost.Copilot
            ? InLastLines("<exited with exit code ", response.Find("textResultForLlm") ?? response.Find("text_result_for_llm"))
            : null);

    // Two hosts add the exit code to the text for the model. A command can print the same words, but only against itself.
    private static long? InLastLines(string prefix, JsonElement? text) =>
        text?.Scalar().TrimEnd().Split('\n').TakeLast(4).Select(line => NumberAfter(prefix, line.TrimEnd('>')))
            .LastOrDefault(code => code is not null);

    private static long? NumberAfter(string prefix, string? line) =>
        line?.StartsWith(prefix, StringComparison.Ordinal) == true ? Number(line[prefix.Length..]) : null;

    private static long? Number(string? text) => long.TryParse(text, CultureInfo.InvariantCulture, out var code) ? code : null;
}
