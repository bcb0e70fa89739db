using Sealbook.Events;
using Sealbook.Guard.Deciding;
using Sealbook.Notifications;
using Sealbook.Port;
using Sealbook.Reading;
using Sealbook.Writing;

namespace Sealbook.Guard;

/// <summary>
/// The guard of a log whose key this process holds. Nobody checks who an actor is: keep this object away from the agent.
/// </summary>
public sealed class AuditGuard : GuardControls
{
    private readonly AuditLog _log;
    private readonly Caller? _caller;

    internal AuditGuard(AuditLog log, Caller? caller = null) => (_log, _caller) = (log, caller);

    internal override string Location => _log.Site.Store.Location;

    /// <summary>
    /// Raised, in order and off the commit path, for what any process records from now on: rules firing, stops, pauses,
    /// requests for a confirmation, keys beginning and ending, and degraded spells.
    /// </summary>
    public event EventHandler<Notification>? Notified
    {
        add => _log.Notices.Subscribe(value);
        remove => _log.Notices.Unsubscribe(value);
    }

    /// <inheritdoc/>
    public override async Task<GuardStatus> GetStatusAsync(CancellationToken cancellationToken = default)
    {
        var status = await _log.Committer
            .SubmitAsync(commit => new GuardStatus(commit.State.Guard, _log.Site.Settings, commit.Now), false, cancellationToken)
            .ConfigureAwait(false);
        return status.WithIntents(_log.Site);
    }

    /// <inheritdoc/>
    public override async Task<SessionKeyInfo> CreateKeyAsync(
        SessionKeyOptions options,
        string actor,
        CancellationToken cancellationToken = default)
    {
        var (by, terms) = (Person(actor), await CheckAsync(options, cancellationToken).ConfigureAwait(false));
        return await Decide(guard => guard.Keys.Create(terms, by), cancellationToken).ConfigureAwait(false);
    }

    /// <inheritdoc/>
    public override async Task<SessionKeyInfo> RotateKeyAsync(
        string id,
        string actor,
        string? newId = null,
        string? newPublicKey = null,
        CancellationToken cancellationToken = default)
    {
        var by = Person(actor);
        var next = await CheckAsync(new() { Id = newId, PublicKey = newPublicKey }, cancellationToken).ConfigureAwait(false);
        return await Decide(guard => guard.Keys.Rotate(id, next, by), cancellationToken).ConfigureAwait(false);
    }

    /// <inheritdoc/>
    public override Task<SessionKeyInfo> RevokeKeyAsync(
        string id,
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default)
    {
        var (by, why) = (Person(actor), Reason(reason));
        return Decide(guard => guard.Keys.Revoke(id, by, why), cancellationToken);
    }

    /// <inheritdoc/>
    public override Task<IReadOnlyList<string>> StopAsync(
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default)
    {
        var (by, why) = (Person(actor), Reason(reason));
        return StopAsync(by, why, cancellationToken);
    }

    /// <inheritdoc/>
    public override Task PauseAsync(
        string tool,
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default)
    {
        var (name, by, why) = (ToolName(tool), Person(actor), Reason(reason));
        return Decide(guard => guard.Holds.Pause(name, by, why), cancellationToken);
    }

    /// <inheritdoc/>
    public override Task<bool> ResumeAsync(string actor, string? tool = null, CancellationToken cancellationToken = default)
    {
        var (name, by) = (tool is null ? null : ToolName(tool), Person(actor));
        return Decide(guard => guard.Holds.Resume(by, name), cancellationToken);
    }

    /// <inheritdoc/>
    public override Task<Grant?> ApproveAsync(
        string id,
        string actor,
        ApprovalScope scope = ApprovalScope.Once,
        CancellationToken cancellationToken = default) =>
        AnswerAsync(id, ConfirmationAnswer.Approve(actor, scope), ConfirmationChannel.CompanionApp, cancellationToken);

    /// <inheritdoc/>
    public override Task DenyAsync(
        string id, string actor, string? reason = null, CancellationToken cancellationToken = default) =>
        AnswerAsync(id, ConfirmationAnswer.Deny(actor, reason), ConfirmationChannel.CompanionApp, cancellationToken);

    /// <inheritdoc/>
    public override Task RevokeGrantAsync(
        string id,
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default)
    {
        var (token, by, why) = (id.Trim().ToUpperInvariant(), Person(actor), Reason(reason));
        return _log.Committer.SubmitAsync(_caller, Revoke, cancellationToken);

        bool Revoke(Commit commit)
        {
            commit.Guard.Confirmations.RevokeGrant(IdStart.OfGrant(token, commit.State), by, why);
            return true;
        }
    }

    /// <inheritdoc/>
    public override Task<bool> HeartbeatAsync(string actor, CancellationToken cancellationToken = default)
    {
        var by = Person(actor);
        return Decide(guard => guard.Holds.Heartbeat(by), cancellationToken);
    }

    /// <inheritdoc/>
    public override Task<bool> StopHeartbeatAsync(string actor, CancellationToken cancellationToken = default)
    {
        var by = Person(actor);
        return Decide(guard => guard.Holds.StopHeartbeat(by), cancellationToken);
    }

    internal override async Task<SessionKeyInfo> RequestKeyAsync(
        SessionKeyOptions options,
        string agent,
        BeginOptions waiting,
        CancellationToken cancellation)
    {
        var (by, terms) = (Person(agent), await CheckAsync(options, cancellation).ConfigureAwait(false));
        var port = _caller is null ? _log.Port : _log.Port.For(_caller);
        var admission = await port.BeginAsync(_log.Policy.KeyRequest(terms, by.Name), waiting, cancellation)
            .ConfigureAwait(false);
        var approved = await _log.AwaitAsync(admission, waiting, cancellation).ConfigureAwait(false);
        return await Decide(guard => guard.CreateRequestedKey(terms, by, approved.Id), CancellationToken.None)
            .ConfigureAwait(false);
    }

    internal Task<Grant?> AnswerAsync(
        string id,
        ConfirmationAnswer answer,
        ConfirmationChannel channel,
        CancellationToken cancellation)
    {
        var (start, by, why) = (IdStart.Canonical(id), Person(answer.User), Reason(answer.Reason));

        // A value outside the enum throws here, and not under the commit lock.
        answer.Scope?.Word();
        return _log.Committer.SubmitAsync(_caller, Answer, cancellation);

        Grant? Answer(Commit commit)
        {
            var guard = commit.Guard;
            var operation = IdStart.OfOperation(start, commit.State);
            if (answer.Scope is { } scope)
            {
                return guard.Confirmations.Approve(operation, by, scope, channel);
            }

            guard.Confirmations.Deny(operation, by, why, channel);
            return null;
        }
    }

    private async Task<SessionKeyOptions> CheckAsync(SessionKeyOptions options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(options);
        var terms = options.Checked(_log.Drafter);

        if (options.Id is { } id && await IsTakenAsync(id, cancellation).ConfigureAwait(false))
        {
            throw KeyDesk.IdTaken();
        }

        return terms;
    }

    // The state knows every key but those that ended long ago, whose records are kept for ever.
    private async Task<bool> IsTakenAsync(string id, CancellationToken cancellation)
    {
        var (isKnown, mayBeOld) = await _log.Committer
            .SubmitAsync(commit => Recall(commit.State.Guard.Keys), cancellation: cancellation).ConfigureAwait(false);
        return isKnown || (mayBeOld && SessionKeyHistory.Events(_log.Site, id, EventTypes.KeyCreated).Any());

        (bool, bool) Recall(State.KeyLedger keys) => (keys.Find(id) is not null, keys.Forgotten > 0);
    }

    // What runs must end even if the stop cannot be recorded.
    private async Task<IReadOnlyList<string>> StopAsync(Actor by, string? reason, CancellationToken cancellation)
    {
        try
        {
            return await Decide(guard => guard.Holds.Stop(by, reason), cancellation).ConfigureAwait(false);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed)
        {
            _log.Port.Watcher.StopAll();
            var outcome = _log.Writer.UnwrittenStop.Leave(by, reason) is { } failure
                ? $"Nor could other processes be told, so end what runs by hand: {failure}"
                : "What runs through this machine is ended all the same, and the stop is recorded once the log can be written";
            throw AuditException.WriteFailed($"{error.Message}. {outcome}", error);
        }
    }

    private Task<T> Decide<T>(Func<Gatekeeper, T> decide, CancellationToken cancellation) =>
        _log.Committer.SubmitAsync(_caller, commit => decide(commit.Guard), cancellation);

    private Task<bool> Decide(Action<Gatekeeper> decide, CancellationToken cancellation)
    {
        return Decide(Step, cancellation);

        bool Step(Gatekeeper guard)
        {
            decide(guard);
            return true;
        }
    }

    private Actor Person(string actor) => string.IsNullOrWhiteSpace(actor)
        ? throw AuditException.Invalid("the guard records who changes it, so the actor's name must not be empty")
        : new Actor(_log.Drafter.Stored("user", actor));

    private string? Reason(string? reason) => string.IsNullOrWhiteSpace(reason) ? null : _log.Drafter.Stored("reason", reason);

    private string ToolName(string tool) => string.IsNullOrWhiteSpace(tool)
        ? throw AuditException.Invalid("a tool's name must not be empty")
        : _log.Drafter.Stored("tool", tool);
}
