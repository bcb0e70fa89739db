using ModelContextProtocol.Protocol;

namespace Sealbook.Extensions.AI;

/// <summary>An action under way. Disposing it records the last outcome that it was given.</summary>
internal sealed class Running(Operation operation, CancellationToken cancellation) : IAsyncDisposable
{
    private readonly CancellationTokenSource _either =
        CancellationTokenSource.CreateLinkedTokenSource(cancellation, operation.Stopped);

    public string Id => operation.Id;

    /// <summary>Cancelled by the caller, or by an emergency stop.</summary>
    public CancellationToken Token => _either.Token;

    /// <summary>It stays <c>cancelled</c> for a stream that its reader left early.</summary>
    public AuditEvent Outcome { get; set; } = new() { Result = AuditResult.Cancelled, Reason = "it was not read to its end" };

    /// <summary>Runs the action, or one step of it, and notes an exception as the outcome.</summary>
    public async ValueTask<T> WatchAsync<T>(Func<ValueTask<T>> step)
    {
        try
        {
            return await step().ConfigureAwait(false);
        }
        catch (Exception error)
        {
            var outcome = error is InputRequiredException ? CallReport.InputRequired : AuditWriter.OutcomeOf(error);
            Outcome = operation.Stopped.IsCancellationRequested ? AuditWriter.AsInterrupted(outcome) : outcome;
            throw;
        }
    }

    /// <summary>Runs the whole action and records its outcome. Its result reaches the caller, described or not.</summary>
    public async ValueTask<T> RunAsync<T>(Func<CancellationToken, ValueTask<T>> action, Func<T, ValueTask<AuditEvent>> describe)
    {
        await using var finished = this.ConfigureAwait(false);
        var result = await WatchAsync(() => action(Token)).ConfigureAwait(false);
        try
        {
            Outcome = await describe(result).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            Outcome = new AuditEvent { Result = AuditResult.Unknown, Error = $"the result has no description: {error.Message}" };
        }

        return result;
    }

    public async ValueTask DisposeAsync()
    {
        _either.Dispose();
        await operation.FinishAsync(Outcome).ConfigureAwait(false);
    }
}
