using System.Text.Json;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;
using Sealbook.Site;

namespace Sealbook;

/// <summary>
/// What an agent needs of a log, whether it holds the key itself (<see cref="AuditLog"/>) or a server does
/// (<see cref="RemoteLog"/>). It is safe to share between threads. A write completes only when its record is signed and
/// on disk.
/// </summary>
public abstract partial class AuditWriter : IAsyncDisposable, IDisposable
{
    private protected static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(10);

    private readonly Lock _closingGate = new();
    private Task? _closing;

    private protected AuditWriter(AuditSettings settings, TimeProvider time)
    {
        (Settings, Time, Filter) = (settings, time, new SecretFilter(settings.Redaction));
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

    internal AuditSettings Settings { get; }

    internal TimeProvider Time { get; }

    internal SecretFilter Filter { get; }

    internal abstract GuardWatcher Watcher { get; }

    private protected HostCallbacks Callbacks { get; }

    internal bool IsClosing => Volatile.Read(ref _closing) is not null;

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

    internal static string CanonicalId(string id) =>
        id.Trim().ToUpperInvariant() is { Length: 26 } upper && upper.All(char.IsAsciiLetterOrDigit)
            ? upper
            : throw AuditException.Invalid(
                "give the operation's whole id: the 26 characters that `begin` or `approvals` printed");

    internal abstract Task<Operation> BeginAsync(AuditEvent intent, BeginOptions options, CancellationToken cancellation);

    /// <summary>Checks the outcome of an action that has run, and returns the step that writes it and never throws.</summary>
    internal abstract Func<Task<Receipt>> PrepareOutcome(string id, AuditEvent outcome);

    /// <summary>The keyed hash of a result, or of its text. Null when the holder of the key cannot give it.</summary>
    internal abstract ValueTask<string?> TryHashAsync(JsonSlice result, bool asText);

    /// <summary>Prints one line, which must already be redacted, for the operator.</summary>
    internal abstract void Report(string line);

    internal void Warn(string message) => Report($"sealbook: warning: {Filter.Redact(message)}");

    /// <summary>Calls a host's handlers off the commit path. One that throws is reported and harms nothing.</summary>
    internal void Raise<T>(EventHandler<T>? handlers, T details)
    {
        foreach (var handler in Delegate.EnumerateInvocationList(handlers))
        {
            Callbacks.Post(() => handler(this, details));
        }
    }

    private protected void Announce(DegradedEventArgs status) => Raise(status.IsDegraded ? Degraded : Recovered, status);

    private protected void ReportUnwritten(int count)
    {
        if (count > 0)
        {
            Report($"sealbook: {ErrorCodes.WriteFailed}: closing with {count:N0} unwritten, printed above; their operations "
                + "stay pending until each outcome is given to `sealbook finish`");
        }
    }

    private protected abstract Task CloseAsync();
}
