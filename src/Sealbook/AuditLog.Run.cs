namespace Sealbook;

public sealed partial class AuditLog
{
    /// <summary>
    /// Runs <paramref name="action"/> only once its intent is durable, then records how it ended: <c>success</c>,
    /// <c>cancelled</c>, <c>timeout</c>, or <c>error</c> with the exception. The action's result or exception reaches
    /// the caller even if the outcome cannot be written.
    /// </summary>
    /// <exception cref="AuditException">The action was not run.</exception>
    public Task<T> RunAsync<T>(
        AuditEvent intent,
        Func<CancellationToken, Task<T>> action,
        CancellationToken cancellationToken = default) =>
        RunAsync(intent, action, static _ => new AuditEvent(), cancellationToken);

    /// <inheritdoc cref="RunAsync{T}(AuditEvent, Func{CancellationToken, Task{T}}, CancellationToken)"/>
    public Task RunAsync(AuditEvent intent, Func<CancellationToken, Task> action, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(action);
        return RunAsync<bool>(intent, RunAction, cancellationToken);

        async Task<bool> RunAction(CancellationToken token)
        {
            await action(token).ConfigureAwait(false);
            return true;
        }
    }

    /// <summary>
    /// The same, with <paramref name="describe"/> turning the action's result into the outcome's members, such as a
    /// transaction hash or <see cref="AuditResult.Failure"/>. If it throws, the outcome is <c>unknown</c>.
    /// </summary>
    /// <exception cref="AuditException">The action was not run.</exception>
    public async Task<T> RunAsync<T>(
        AuditEvent intent,
        Func<CancellationToken, Task<T>> action,
        Func<T, AuditEvent> describe,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(action);
        ArgumentNullException.ThrowIfNull(describe);

        // The action starts on the caller's context, as it would without the log around it.
        var operation = await BeginAsync(intent, cancellationToken).ConfigureAwait(true);
        T result;
        try
        {
            cancellationToken.ThrowIfCancellationRequested();
            result = await action(cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            await operation.FinishAsync(OutcomeOf(error)).ConfigureAwait(false);
            throw;
        }

        await FinishDescribed(operation, () => describe(result)).ConfigureAwait(false);
        return result;
    }

    /// <summary>The outcome of an action that threw.</summary>
    internal static AuditEvent OutcomeOf(Exception error) => new()
    {
        Result = error switch
        {
            TimeoutException or OperationCanceledException { InnerException: TimeoutException } => AuditResult.Timeout,
            OperationCanceledException => AuditResult.Cancelled,
            _ => AuditResult.Error,
        },
        Error = $"{error.GetType().Name}: {error.Message}",
    };

    // The action has run, so its caller must get the result whatever goes wrong in describing it.
    private static Task<Receipt> FinishDescribed(Operation operation, Func<AuditEvent> describe)
    {
        try
        {
            return operation.FinishAsync(describe());
        }
        catch (Exception error)
        {
            return operation.FinishAsync(
                new AuditEvent { Result = AuditResult.Unknown, Error = $"the outcome could not be described: {error.Message}" });
        }
    }
}
