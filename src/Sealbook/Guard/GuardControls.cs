namespace Sealbook.Guard;

/// <summary>
/// The operator's side of a log's guard. Each change is a record that names its <c>actor</c>, and holds in every
/// process once its task completes. A server names the token's holder instead, and lets it do only what its role may.
/// </summary>
public abstract class GuardControls
{
    private protected GuardControls()
    {
    }

    /// <summary>Which log this is, for people.</summary>
    internal abstract string Location { get; }

    /// <summary>How the guard stands now.</summary>
    /// <exception cref="AuditException">The log cannot be read.</exception>
    public abstract Task<GuardStatus> GetStatusAsync(CancellationToken cancellationToken = default);

    /// <summary>Registers a session key on an operator's own authority.</summary>
    /// <exception cref="AuditException">A term is invalid, the id has been used, or the log is stopped.</exception>
    public abstract Task<SessionKeyInfo> CreateKeyAsync(
        SessionKeyOptions options,
        string actor,
        CancellationToken cancellationToken = default);

    /// <summary>An agent's way to a session key: a Tier 1 operation that creates the key once it is approved.</summary>
    /// <exception cref="AuditException">It was not approved, or the key cannot be created.</exception>
    public Task<SessionKeyInfo> RequestKeyAsync(
        SessionKeyOptions options,
        string agent,
        CancellationToken cancellationToken = default) =>
        RequestKeyAsync(options, agent, BeginOptions.Default, cancellationToken);

    /// <summary>Ends a key and returns its successor, which has the same terms and inherits today's spending.</summary>
    /// <exception cref="AuditException">The key is not live, or the new id has been used.</exception>
    public abstract Task<SessionKeyInfo> RotateKeyAsync(
        string id,
        string actor,
        string? newId = null,
        string? newPublicKey = null,
        CancellationToken cancellationToken = default);

    /// <summary>Ends a key, and refuses what waits under it. What is already running is not interrupted.</summary>
    /// <exception cref="AuditException">The key is not live.</exception>
    public abstract Task<SessionKeyInfo> RevokeKeyAsync(
        string id,
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default);

    /// <summary>
    /// The emergency stop: revokes every key, ends what waits, cancels <see cref="Operation.Stopped"/> of what runs, and
    /// refuses everything until <see cref="ResumeAsync"/>.
    /// </summary>
    /// <returns>The ids of the keys that it revoked.</returns>
    public abstract Task<IReadOnlyList<string>> StopAsync(
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default);

    /// <summary>Refuses the calls of one tool, or of those that match a glob.</summary>
    public abstract Task PauseAsync(
        string tool,
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default);

    /// <summary>Lifts the stop and a rule's read-only spell or, with <paramref name="tool"/>, that one pause.</summary>
    /// <returns>False when there was nothing to lift.</returns>
    public abstract Task<bool> ResumeAsync(string actor, string? tool = null, CancellationToken cancellationToken = default);

    /// <summary>Approves an operation that waits. With a scope that is not among its own, it is approved once.</summary>
    /// <returns>The grant that covers later calls, if there is one.</returns>
    /// <exception cref="AuditException">It does not wait.</exception>
    public abstract Task<Grant?> ApproveAsync(
        string id,
        string actor,
        ApprovalScope scope = ApprovalScope.Once,
        CancellationToken cancellationToken = default);

    /// <summary>Refuses an operation that waits.</summary>
    /// <exception cref="AuditException">It does not wait.</exception>
    public abstract Task DenyAsync(string id, string actor, string? reason = null, CancellationToken cancellationToken = default);

    /// <summary>Ends a grant, so that the calls it covered are confirmed again.</summary>
    /// <exception cref="AuditException">No grant in force has that id.</exception>
    public abstract Task RevokeGrantAsync(
        string id,
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default);

    /// <summary>Says that the approver's device is online. The first one turns the offline rule on. Call it freely.</summary>
    /// <returns>Whether this one turned the rule on.</returns>
    public abstract Task<bool> HeartbeatAsync(string actor, CancellationToken cancellationToken = default);

    /// <summary>Turns the offline rule off, and lifts its read-only spell.</summary>
    /// <returns>False when it was off.</returns>
    public abstract Task<bool> StopHeartbeatAsync(string actor, CancellationToken cancellationToken = default);

    internal abstract Task<SessionKeyInfo> RequestKeyAsync(
        SessionKeyOptions options,
        string agent,
        BeginOptions waiting,
        CancellationToken cancellation);
}
