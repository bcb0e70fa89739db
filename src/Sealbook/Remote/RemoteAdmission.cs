using System.Text.Json;
using Sealbook.Guard;
using Sealbook.Json;

namespace Sealbook.Remote;

/// <summary>A server's answer to an intent. Only one that waits for no confirmation lets the action run.</summary>
internal sealed record RemoteAdmission(Receipt Intent, AwaitedConfirmation? Awaited)
{
    /// <summary>Sends an intent, and returns once its action may run. Cancelling a wait closes it as <c>cancelled</c>.</summary>
    /// <exception cref="AuditException">The action must not run.</exception>
    public static async Task<Receipt> GetAsync(
        RemoteLog log,
        ServerRequest intent,
        Action<AwaitedConfirmation>? waiting,
        CancellationToken cancellation)
    {
        var admission = await log.Link.AskAsync(intent, Read, cancellation).ConfigureAwait(false);
        if (admission.Awaited is not { } awaited)
        {
            return admission.Intent;
        }

        waiting?.Invoke(awaited);
        try
        {
            while (await StillWaitsAsync(log, awaited, cancellation).ConfigureAwait(false))
            {
            }

            return admission.Intent;
        }
        catch (OperationCanceledException)
        {
            var withdrawal = new ServerRequest(HttpMethod.Post, $"operations/{ServerRequest.Step(awaited.Id)}/withdraw");
            await log.Link.AskAsync(withdrawal, answer => answer.Flag("withdrawn"), CancellationToken.None).ConfigureAwait(false);
            throw;
        }
    }

    private static RemoteAdmission Read(JsonElement json)
    {
        var intent = new Receipt(json.Integer("seq"), json.Text("id"));
        return new(intent, json.Flag("waiting") ? new(intent.Id, (Tier)json.Integer("tier"), json.Time("expiresAt")) : null);
    }

    private static async Task<bool> StillWaitsAsync(RemoteLog log, AwaitedConfirmation awaited, CancellationToken cancellation)
    {
        try
        {
            var poll = ServerRequest.LongPoll(HttpMethod.Post, $"operations/{ServerRequest.Step(awaited.Id)}/wait");
            return (await log.Link.AskAsync(poll, Read, cancellation).ConfigureAwait(false)).Awaited is not null;
        }
        catch (AuditException error)
            when (error.Code == ErrorCodes.WriteFailed && !log.IsClosing && log.Time.GetUtcNow() < awaited.ExpiresAt)
        {
            // The request is in the log, so it outlives a restart of the server.
            await Task.Delay(TimeSpan.FromSeconds(1), cancellation).ConfigureAwait(false);
            return true;
        }
    }
}
