using Sealbook.Guard;
using Sealbook.Writing;

namespace Sealbook.Agents.Hooks;

/// <summary>What ties a host's events together, before it is hashed into a <see cref="Pairing"/>.</summary>
internal sealed record CallKey(string Session, string? Agent, string? Call, string Shape, string Route);

/// <summary>What the guard needs besides the intent. A confirmation must come before <paramref name="Lapse"/>.</summary>
internal sealed record CallTerms(Level? LevelHint, string? Workspace, DateTimeOffset Lapse);

/// <summary>Told when a call starts to wait for a confirmation. The token withdraws the request.</summary>
internal sealed record HookWait(Action<AwaitedConfirmation> Started, CancellationToken Withdrawn);

/// <summary>All that a hook does to a log, here or on a server.</summary>
internal interface IHookLog
{
    AuditWriter Log { get; }

    /// <summary>Returns once the call has an intent, its own or another delivery's, and may run.</summary>
    /// <exception cref="AuditException">The tool must not run.</exception>
    Task BeginAsync(CallKey key, AuditEvent intent, CallTerms terms, HookWait wait);

    /// <summary>Records an outcome: of an open operation, of one closed too soon, or as an event if it had no intent.</summary>
    Task FinishAsync(CallKey key, AuditEvent call, AuditEvent outcome);

    /// <summary>Records an event, unless another hook just has.</summary>
    Task NoteAsync(CallKey key, AuditEvent item);

    /// <summary>Closes as <c>unknown</c> what a session, or the sub-agent that the key names, has left open.</summary>
    Task CloseAsync(CallKey key, bool withSubagents, string reason);
}
