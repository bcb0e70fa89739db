using Sealbook.Events;
using Sealbook.Guard;

namespace Sealbook;

/// <summary>
/// An action under way, and the one place that turns its result or its exception into an outcome. Disposing it records the
/// last outcome that it was given.
/// </summary>
internal sealed class Running(Operation operation, CancellationToken cancellation) : IAsyncDisposable
{
    private static readonly AuditEvent LeftEarly =
        new() { Result = AuditResult.Cancelled, Reason = "it was not read to its end" };

    private readonly CancellationTokenSource? _either =
        cancellation.CanBeCanceled ? CancellationTokenSource.CreateLinkedTokenSource(cancellation, operation.Stopped) : null;

    public string Id => operation.Id;

    /// <summary>Cancelled by the caller, or by an emergency stop.</summary>
    public CancellationToken Token => _either?.Token ?? operation.Stopped;

    /// <inheritdoc cref="Operation.Stopped"/>
    public CancellationToken Stopped => operation.Stopped;

    /// <summary>It stays <c>cancelled</c> for a stream that its reader left early.</summary>
    public AuditEvent Outcome { get; set; } = LeftEarly;

    /// <summary>The outcome for an exception that means something to one front end, or null for any other.</summary>
    public Func<Exception, AuditEvent?>? Explain { get; set; }

    /// <summary>The same outcome, for an action that an emergency stop ended.</summary>
    public static AuditEvent AsInterrupted(AuditEvent outcome) =>
        outcome.With([(Member.Result, AuditResult.EmergencyStopped), (Member.Reason, Refusal.Interrupted.Reason)]);

    /// <summary>Runs the action, or one step of it, and notes an exception as the outcome.</summary>
    public async ValueTask<T> WatchAsync<T>(Func<ValueTask<T>> step)
    {
        try
        {
            return await step().ConfigureAwait(false);
        }
        catch (Exception error)
        {
            var outcome = Explain?.Invoke(error) ?? OutcomeOf(error);
            Outcome = operation.Stopped.IsCancellationRequested ? AsInterrupted(outcome) : outcome;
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
            Outcome = Undescribed(error);
        }

        return result;
    }

    public ValueTask DisposeAsync()
    {
        _either?.Dispose();
        try
        {
            return new ValueTask(operation.FinishAsync(Outcome));
        }
        catch (Exception error) when (!operation.IsFinished)
        {
            return new ValueTask(operation.FinishAsync(Undescribed(error)));
        }
    }

    private static AuditEvent OutcomeOf(Exception error) => new()
    {
        Result = error switch
        {
            TimeoutException or OperationCanceledException { InnerException: TimeoutException } => AuditResult.Timeout,
            OperationCanceledException => AuditResult.Cancelled,
            _ => AuditResult.Error,
        },
        Error = $"{error.GetType().Name}: {error.Message}",
    };

    private static AuditEvent Undescribed(Exception error) =>
        new() { Result = AuditResult.Unknown, Error = $"the outcome could not be described: {error.Message}" };
}
