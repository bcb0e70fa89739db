using Sealbook.Events;
using Sealbook.Guard;

namespace Sealbook;

public abstract partial class AuditWriter
{
    /// <summary>
    /// Runs <paramref name="action"/> only once its intent is durable and the guard allows it, then records how it ended:
    /// <c>success</c>, <c>cancelled</c>, <c>timeout</c>, or <c>error</c> with the exception. An emergency stop cancels
    /// the action's token, and if it then throws, it is <c>emergency-stopped</c>. The action's result or exception
    /// reaches the caller even if the outcome cannot be written.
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
        var stopped = operation.Stopped;
        using var either = cancellationToken.CanBeCanceled
            ? CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, stopped)
            : null;
        if (stopped.IsCancellationRequested || cancellationToken.IsCancellationRequested)
        {
            throw await AbortAsync(operation, cancellationToken).ConfigureAwait(false);
        }

        T result;
        try
        {
            result = await action(either?.Token ?? stopped).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            var outcome = OutcomeOf(error);
            await operation.FinishAsync(stopped.IsCancellationRequested ? AsInterrupted(outcome) : outcome).ConfigureAwait(false);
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

    /// <summary>The same outcome, for an action that an emergency stop ended.</summary>
    internal static AuditEvent AsInterrupted(AuditEvent outcome) =>
        outcome.With([(Member.Result, AuditResult.EmergencyStopped), (Member.Reason, Refusal.Interrupted.Reason)]);

    /// <summary>Closes an operation that was stopped or cancelled before its action started, and says what to throw.</summary>
    internal static async Task<Exception> AbortAsync(Operation operation, CancellationToken cancellation)
    {
        var stop = operation.Stopped.IsCancellationRequested ? Refusal.Interrupted : null;
        var receipt = await operation
            .FinishUnstartedAsync(stop?.Result ?? AuditResult.Cancelled, stop?.Reason ?? "it was cancelled before it started")
            .ConfigureAwait(false);
        return stop?.ToException(receipt) ?? (Exception)new OperationCanceledException(cancellation);
    }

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
