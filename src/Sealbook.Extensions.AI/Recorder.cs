using System.Text.Json;
using Microsoft.Extensions.AI;
using ModelContextProtocol.Protocol;
using Sealbook.Events;
using Sealbook.Guard;

namespace Sealbook.Extensions.AI;

/// <summary>A log, and the host's way to say who is calling.</summary>
internal sealed class Recorder(AuditWriter log, Func<AuditEvent>? caller)
{
    /// <summary>The host's members, with these filled in where it gave none.</summary>
    public AuditEvent Caller(params ReadOnlySpan<(Member Member, object? Value)> defaults)
    {
        var item = caller?.Invoke() ?? new AuditEvent();
        foreach (var (member, value) in defaults)
        {
            item = item[member] is null ? item.With(member, value) : item;
        }

        return item;
    }

    /// <exception cref="AuditException">The action must not run.</exception>
    public async Task<Running> BeginAsync(AuditEvent intent, Level? hint, CancellationToken cancellation)
    {
        var running = await log.StartAsync(intent, new BeginOptions { LevelHint = hint }, cancellation).ConfigureAwait(false);
        running.Explain = error => error is InputRequiredException ? CallReport.InputRequired : null;
        return running;
    }

    /// <summary>The outcome of a call that returned this.</summary>
    public async ValueTask<AuditEvent> ReturnedAsync(JsonElement result) =>
        new() { Result = CallReport.ResultOf(result), Details = await CallReport.DigestAsync(log, result).ConfigureAwait(false) };

    /// <exception cref="AuditException">The value has no JSON form.</exception>
    public static JsonElement ToJson<T>(T value, JsonSerializerOptions? options = null)
    {
        try
        {
            return JsonSerializer.SerializeToElement(value, (options ?? AIJsonUtilities.DefaultOptions).GetTypeInfo(typeof(T)));
        }
        catch (Exception error) when (error is JsonException or NotSupportedException or InvalidOperationException)
        {
            throw AuditException.Invalid($"a value cannot be written as JSON: {error.Message}");
        }
    }
}
