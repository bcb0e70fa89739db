using Sealbook.Events;
using Sealbook.Guard.State;
using Sealbook.Json;

namespace Sealbook.Guard;

// The life of a session key.
internal sealed partial class Gatekeeper
{
    public static AuditException IdTaken() => new(
        ErrorCodes.IllegalTransition, "a session key has or has had that id, and ids are never used again; choose another");

    /// <summary>An operator's key is its own approval.</summary>
    public SessionKeyInfo CreateKey(SessionKeyOptions options, Actor actor)
    {
        RequireRoomFor(options);
        return AddKey(options.ToKey(settings, Now), actor, Authorization.ByApproval(actor.Name), "operator");
    }

    /// <summary>Creates the key that an approved operation asked for, and finishes that operation.</summary>
    public SessionKeyInfo CreateRequestedKey(SessionKeyOptions options, Actor agent, string id)
    {
        Resolve(id, giveUp: null);
        var (open, answer) = (commit.State.Open[id], State.Approvals.Approved.Find(id)!.Answer!);
        try
        {
            RequireRoomFor(options);
        }
        catch (AuditException error)
        {
            Settle(open, drafter.Outcome(id, AuditLog.OutcomeOf(error)));
            throw;
        }

        var approval = Authorization.ByApproval(answer.By, answer.RecordId);
        var key = AddKey(options.ToKey(settings, Now), agent, approval, answer.Channel.Word(), causedBy: id);
        Settle(open, drafter.Outcome(id, new AuditEvent { SessionKey = key.Id }));
        return key;
    }

    /// <summary>The successor has the same terms and today's spending, so that rotating is no way round the limit.</summary>
    public SessionKeyInfo RotateKey(string id, SessionKeyOptions next, Actor actor)
    {
        var old = RequireLive(id);
        if (State.Keys.Find(next.Id) is not null)
        {
            throw IdTaken();
        }

        EndKey(id, SessionKeyStatus.Rotated, actor, replacedBy: next.Id);
        var spent = State.Keys.Find(id)!.On(Now);
        var terms = next with
        {
            ChainId = old.ChainId,
            MaxBalance = old.MaxBalance,
            AllowedContracts = old.AllowedContracts,
            DailyLimitUsd = old.DailyLimitUsd,
            MaxUses = old.MaxUses,
            Ttl = old.ExpiresAt - old.CreatedAt,
        };
        var key = terms.ToKey(settings, Now) with { Day = spent.Day, DailySpentUsd = spent.DailySpentUsd };
        return AddKey(key, actor, Authorization.ByApproval(actor.Name), "operator", replaces: id);
    }

    public SessionKeyInfo RevokeKey(string id, Actor actor, string? reason)
    {
        EndKey(RequireLive(id).Id, SessionKeyStatus.Revoked, actor, reason ?? "an operator revoked it");
        return State.Keys.Find(id)!.On(Now);
    }

    private void RequireRoomFor(SessionKeyOptions options)
    {
        Sweep();
        var problem = State.Holds.Stop is { } stop ? new AuditException(ErrorCodes.EmergencyStop, Refusal.Stopped(stop).Reason)
            : State.Keys.Find(options.Id) is not null ? IdTaken()
            : State.Keys.Live.Count >= KeyLedger.MaxLive
                ? new AuditException(ErrorCodes.LimitReached, $"{KeyLedger.MaxLive} session keys are live already; revoke some")
            : null;
        if (problem is not null)
        {
            throw problem;
        }
    }

    private SessionKeyInfo RequireLive(string id)
    {
        Sweep();
        return State.Keys.Live.Find(id) ?? throw (State.Keys.Ended.Find(id) is { } ended
            ? new AuditException(ErrorCodes.IllegalTransition, $"that session key is already {ended.Status.Word()}")
            : new AuditException(ErrorCodes.RecordNotFound, "no live session key has that id; `sealbook keys` lists them"));
    }

    private SessionKeyInfo AddKey(
        SessionKeyInfo key,
        Actor actor,
        Authorization authorization,
        string approvedVia,
        string? causedBy = null,
        string? replaces = null)
    {
        var head = new Cause(causedBy, key.Id).ToHead(actor)
            .With([(Member.ChainId, key.ChainId), (Member.Authorization, authorization)]);
        commit.AddNotice(Record(EventTypes.KeyCreated, head, actor, json => key.WriteTerms(json)
            .Add("approvedVia", approvedVia).Add("replaces", replaces)
            .AddObject("stats", replaces is null ? null : key, SessionKeyInfo.WriteStats)));
        return State.Keys.Find(key.Id)!;
    }

    private void EndKey(
        string id,
        SessionKeyStatus status,
        Actor actor,
        string? reason = null,
        string? causedBy = null,
        string? replacedBy = null)
    {
        // What waits under it goes first, so that the lifetime totals hold none of its reservations.
        foreach (var request in State.Approvals.Waiting.InOrder.FindAll(request => State.Stakes[request.Id].Key == id))
        {
            Refuse(request.Id, Refusal.KeyEnded(status), feedsRules: false);
        }

        if (State.Keys.Live.Find(id) is not { } key)
        {
            return;
        }

        var (type, endedAt) = status switch
        {
            SessionKeyStatus.Rotated => (EventTypes.KeyRotated, "rotatedAt"),
            SessionKeyStatus.Expired => (EventTypes.KeyExpired, "expiredAt"),
            _ => (EventTypes.KeyRevoked, "revokedAt"),
        };
        var head = new Cause(causedBy, id).ToHead(actor, reason).With(Member.ChainId, key.ChainId);
        commit.AddNotice(Record(type, head, actor, json => json
            .Add("publicKey", key.PublicKey).Add("replacedBy", replacedBy).Name("lifetime").StartObject()
            .Add("createdAt", key.CreatedAt).Add(endedAt, Now).Add("totalUses", key.TotalUses)
            .AddDecimal("totalSpentUsd", key.TotalSpentUsd).EndObject()));
    }
}
