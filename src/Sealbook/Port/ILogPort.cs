using Sealbook.Guard;
using Sealbook.Json;

namespace Sealbook.Port;

/// <summary>An event that is checked and redacted, as only the port that prepared it can read it.</summary>
/// <param name="Content">Null for one that the settings skip.</param>
/// <param name="Bytes">What it adds to a batch.</param>
internal readonly record struct PreparedEvent(object? Content, int Bytes);

/// <summary>The most that one batch of events should hold.</summary>
internal readonly record struct BatchLimit(long Bytes, int Events);

/// <summary>
/// All that a front end does to a log: begin, wait, finish and note. One side holds the key, and the other asks a server,
/// which passes each step to the first. So every call meets the same guard.
/// </summary>
internal interface ILogPort
{
    /// <summary>Whether outcomes wait in memory.</summary>
    bool IsDegraded { get; }

    BatchLimit BatchLimit { get; }

    GuardWatcher Watcher { get; }

    /// <summary>Records an intent and asks the guard. It does not wait for a confirmation.</summary>
    /// <exception cref="AuditException">The action must not run.</exception>
    Task<Admission> BeginAsync(AuditEvent intent, BeginOptions options, CancellationToken cancellation);

    /// <summary>Waits a while for the answer. Cancelling this leaves the operation waiting.</summary>
    /// <exception cref="AuditException">The action must not run.</exception>
    Task<Admission> WaitAsync(AwaitedConfirmation awaited, CancellationToken cancellation);

    /// <summary>Closes an operation whose waiter gives up. False when it did not wait.</summary>
    Task<bool> WithdrawAsync(string id);

    /// <summary>
    /// Checks an outcome, and returns the step that writes it or, if the log is unwritable, holds it in memory.
    /// </summary>
    /// <param name="id">Its operation.</param>
    /// <param name="outcome">How it ended.</param>
    /// <param name="isOwn">Whether this process ran the action. The step then never throws, and a late outcome is
    /// recorded.</param>
    Func<Task<Receipt>> PrepareFinish(string id, AuditEvent outcome, bool isOwn);

    /// <summary>Records how a call ended, for a hook, which knows no id. One that cannot be written is printed.</summary>
    Task FinishAsync(HookKey key, AuditEvent call, AuditEvent outcome);

    /// <summary>Closes as <c>unknown</c> what a session, or the sub-agent that the key names, has left open.</summary>
    Task AbandonAsync(HookKey key, bool withSubagents, string reason);

    /// <exception cref="AuditException">The event is invalid.</exception>
    PreparedEvent Prepare(AuditEvent item);

    /// <summary>Records events that have happened, all or none.</summary>
    Task<IReadOnlyList<Receipt>> NoteAsync(IReadOnlyList<PreparedEvent> events, CancellationToken cancellation);

    Task<Receipt> NoteAsync(PreparedEvent item, CancellationToken cancellation);

    /// <summary>Records a hook's event, unless another hook just has.</summary>
    Task NoteAsync(HookKey key, AuditEvent item);

    /// <summary>The keyed hash of a result, or of its text. Null when the holder of the key cannot give it.</summary>
    ValueTask<string?> TryHashAsync(JsonSlice result, bool asText);
}
