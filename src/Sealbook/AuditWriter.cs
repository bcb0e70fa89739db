using System.Diagnostics;
using Sealbook.Guard;
using Sealbook.Port;
using Sealbook.Redaction;
using Sealbook.Settings;
using Sealbook.Site;

namespace Sealbook;

/// <summary>
/// What an agent needs of a log, whether it holds the key itself (<see cref="AuditLog"/>) or a server does
/// (<see cref="RemoteLog"/>). It is safe to share between threads. A write completes only when its record is signed and
/// on disk.
/// </summary>
public abstract class AuditWriter : IAsyncDisposable, IDisposable
{
    private readonly Lock _closingGate = new();
    private readonly OperatorOutput _output;
    private Task? _closing;

    private protected AuditWriter(LiveSettings settings, TimeProvider time, OperatorOutput output)
    {
        Live = settings;
        Time = time;
        _output = output;
        Callbacks = new HostCallbacks(error => Warn($"an event handler threw: {error.Message}"));
    }

    /// <summary>Raised when an outcome could not be written, and again for each one that finds the buffer full.</summary>
    public event EventHandler<DegradedEventArgs>? Degraded;

    /// <summary>Raised when every waiting outcome has been written.</summary>
    public event EventHandler<DegradedEventArgs>? Recovered;

    /// <summary>Whether outcomes wait in memory. Until they are written, new operations are refused.</summary>
    public abstract bool IsDegraded { get; }

    /// <summary>Session keys, approvals and the emergency stop.</summary>
    public abstract GuardControls Guard { get; }

    internal AuditSettings Settings => Live.Current.Settings;

    internal TimeProvider Time { get; }

    internal SecretFilter Filter => Live.Current.Filter;

    internal abstract ILogPort Port { get; }

    private protected LiveSettings Live { get; }

    private protected HostCallbacks Callbacks { get; }

    /// <summary>Records something that has already happened. The guard learns from it, and refuses nothing.</summary>
    /// <exception cref="AuditException">The event is invalid, or could not be made durable.</exception>
    public abstract Task<Receipt> AppendAsync(AuditEvent item, CancellationToken cancellationToken = default);

    /// <summary>Records events in order, in one commit: all of them or none. A server takes up to 1,000.</summary>
    /// <exception cref="AuditException">An event is invalid, or they could not be made durable.</exception>
    public abstract Task<IReadOnlyList<Receipt>> AppendAsync(
        IEnumerable<AuditEvent> items,
        CancellationToken cancellationToken = default);

    /// <summary>
    /// Records an intent and asks the guard. A Tier 1 or 2 operation then waits for its confirmation. Start the action
    /// only after this returns, and then finish the operation.
    /// </summary>
    /// <exception cref="RefusedException">The guard said no.</exception>
    /// <exception cref="AuditException">The action must not run.</exception>
    public Task<Operation> BeginAsync(AuditEvent intent, CancellationToken cancellationToken = default) =>
        BeginAsync(intent, BeginOptions.Default, cancellationToken);

    /// <summary>
    /// Records the outcome of an operation that any process began. If the log is unwritable, it waits in memory.
    /// </summary>
    /// <exception cref="AuditException">No such operation is open, it was never approved, or the outcome is invalid.</exception>
    public abstract Task<Receipt> FinishAsync(string id, AuditEvent outcome);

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
        var running = await StartAsync(intent, BeginOptions.Default, cancellationToken).ConfigureAwait(true);
        return await running.RunAsync(token => new ValueTask<T>(action(token)), result => new(describe(result)))
            .ConfigureAwait(false);
    }

    /// <summary>Waits for the writes under way, tries once more to write waiting outcomes, and closes the log.</summary>
    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        lock (_closingGate)
        {
            return new ValueTask(_closing ??= CloseAsync());
        }
    }

    /// <inheritdoc cref="DisposeAsync"/>
    public void Dispose()
    {
        DisposeAsync().AsTask().GetAwaiter().GetResult();
        GC.SuppressFinalize(this);
    }

    /// <summary>Returns once the action may run.</summary>
    /// <exception cref="AuditException">The action must not run.</exception>
    internal async Task<Operation> BeginAsync(AuditEvent intent, BeginOptions options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(intent);
        using var span = Telemetry.Activities.StartActivity("sealbook.begin");
        try
        {
            var admission = await Port.BeginAsync(intent, options, cancellation).ConfigureAwait(false);
            span?.SetTag("sealbook.operation.id", admission.Intent.Id);
            span?.SetTag("sealbook.decision", admission.Awaited is null ? "allowed" : "held");
            return await AwaitAsync(admission, options, cancellation).ConfigureAwait(false);
        }
        catch (AuditException error) when (span is not null)
        {
            span.SetStatus(ActivityStatusCode.Error).SetTag("error.type", error.Code);
            span.SetTag(
                "sealbook.operation.id", (error as RefusedException)?.Receipt.Id ?? span.GetTagItem("sealbook.operation.id"));
            throw;
        }
    }

    /// <summary>
    /// Waits for the confirmation, if the intent needs one. Cancelling this closes the operation as <c>cancelled</c>.
    /// </summary>
    /// <exception cref="AuditException">The action must not run.</exception>
    internal async ValueTask<Operation> AwaitAsync(Admission admission, BeginOptions options, CancellationToken cancellation)
    {
        if (admission.Awaited is not { } awaited)
        {
            return new Operation(this, admission.Intent);
        }

        options.Waiting?.Invoke(awaited);
        using var asking = new CancellationTokenSource();
        try
        {
            AskInConversation(admission, asking.Token);
            while (admission.Awaited is not null)
            {
                admission = await Port.WaitAsync(awaited, cancellation).ConfigureAwait(false);
            }

            return new Operation(this, admission.Intent);
        }
        catch (OperationCanceledException)
        {
            await Port.WithdrawAsync(awaited.Id).ConfigureAwait(false);
            throw;
        }
        finally
        {
            _ = asking.CancelAsync();
        }
    }

    /// <summary>Begins an operation whose action this process is about to run.</summary>
    /// <exception cref="AuditException">The action must not run.</exception>
    internal async Task<Running> StartAsync(AuditEvent intent, BeginOptions options, CancellationToken cancellation)
    {
        var operation = await BeginAsync(intent, options, cancellation).ConfigureAwait(false);
        if (operation.Stopped.IsCancellationRequested || cancellation.IsCancellationRequested)
        {
            throw await operation.AbortAsync(cancellation).ConfigureAwait(false);
        }

        return new Running(operation, cancellation);
    }

    internal void Warn(string message) => _output.Report($"sealbook: warning: {Filter.Redact(message)}");

    private protected Task<Receipt> NoteAsync(AuditEvent item, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(item);
        var prepared = Port.Prepare(item);
        return Telemetry.Activities.HasListeners()
            ? Telemetry.InSpanAsync("sealbook.append", () => Port.NoteAsync(prepared, cancellation))
            : Port.NoteAsync(prepared, cancellation);
    }

    private protected Task<IReadOnlyList<Receipt>> NoteAsync(IEnumerable<AuditEvent> items, CancellationToken cancellation)
    {
        var prepared = items.Select(item => Port.Prepare(item ?? throw new ArgumentNullException(nameof(items)))).ToList();
        return Telemetry.InSpanAsync("sealbook.append", () => Port.NoteAsync(prepared, cancellation));
    }

    private protected Task<Receipt> FinishAnyAsync(string id, AuditEvent outcome)
    {
        ArgumentNullException.ThrowIfNull(outcome);
        return Telemetry.InSpanAsync("sealbook.finish", Port.PrepareFinish(IdStart.Canonical(id), outcome, isOwn: false));
    }

    /// <summary>Starts to ask the user of a host that can. An approver may still answer first.</summary>
    private protected virtual void AskInConversation(Admission admission, CancellationToken ended)
    {
    }

    /// <summary>Calls the host's handlers off the commit path. One that throws is reported and harms nothing.</summary>
    private protected void Announce(DegradedEventArgs status)
    {
        foreach (var handler in Delegate.EnumerateInvocationList(status.IsDegraded ? Degraded : Recovered))
        {
            Callbacks.Post(() => handler(this, status));
        }
    }

    private protected abstract Task CloseAsync();
}
