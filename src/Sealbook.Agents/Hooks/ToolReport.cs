using System.Globalization;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks;

/// <summary>How a tool call ended, by its host's account.</summary>
internal sealed class ToolReport
{
    private readonly HookPayload _payload;
    private readonly HookStage _stage;
    private readonly HookHost _host;
    private readonly HookedTool _tool;
    private readonly JsonSlice _response;
    private readonly string? _error;
    private readonly long? _exitCode;

    public ToolReport(HookPayload payload, HookStage stage, HookHost host, HookedTool tool)
    {
        _payload = payload;
        _stage = stage;
        _host = host;
        _tool = tool;
        _response = host.ResponseIn(payload, payload.Find(PayloadField.Output) ?? default);
        _error = FirstLineOf(payload.Find(PayloadField.Error) ?? host.ErrorIn(_response));
        if (tool.IsShell)
        {
            _exitCode = ExitCodes.InMember(_response) ?? ExitCodes.InError(_error) ?? host.ExitCodeIn(_response);
        }
    }

    /// <summary>What the tool returned, of which only the size and hash are stored.</summary>
    public JsonSlice? Output => _payload.Find(PayloadField.Output) ?? _payload.Find(PayloadField.Error);

    public AuditEvent Outcome => new()
    {
        Result = Result(),
        ExitCode = _exitCode,
        DurationMs = Duration(),
        Reason = _stage == HookStage.ToolDenied ? _payload.Text("reason") : null,
        Error = _error,
    };

    // The lines after the first are the tool's output.
    private static string? FirstLineOf(JsonSlice error)
    {
        if (!error.Exists())
        {
            return null;
        }

        var message = (error.Find("message") ?? error).Scalar();
        var end = message.IndexOf('\n', StringComparison.Ordinal);
        return (end < 0 ? message : message[..end]).TrimEnd();
    }

    private AuditResult Result()
    {
        if (_stage == HookStage.ToolDenied)
        {
            return AuditResult.Denied;
        }

        if (_stage == HookStage.ToolFailed)
        {
            return KnownHosts.Ask(host => host.FailureIn(_payload)) ?? AuditResult.Failure;
        }

        if (KnownHosts.Ask(host => host.FailureIn(_response)) is { } stated)
        {
            return stated;
        }

        if (_error is not null || _exitCode is not (null or 0))
        {
            return AuditResult.Failure;
        }

        var isExitCodeHidden = _tool.IsShell && _exitCode is null && _host.HidesExitCodes;
        return isExitCodeHidden || IsStillRunning() ? AuditResult.Unknown : AuditResult.Success;
    }

    private bool IsStillRunning() =>
        !_tool.IsMcp && Array.Exists(KnownHosts.All, host => host.IsInBackground(_tool.Input, _response));

    private decimal? Duration() =>
        _payload.Find(PayloadField.Duration) is { ValueKind: JsonValueKind.Number } time
        && decimal.TryParse(time.Utf8(), NumberStyles.Float, CultureInfo.InvariantCulture, out var milliseconds)
            ? milliseconds
            : null;
}
