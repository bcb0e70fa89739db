using Sealbook.Events;
using Sealbook.Guard.State;
using Sealbook.Json;

namespace Sealbook.Guard.Deciding;

/// <summary>The life of a session key.</summary>
internal sealed class KeyDesk(GuardLog log, OperationCloser closer)
{
    // A clock that is years ahead is likelier than a log that nobody has opened for so long.
    private static readonly TimeSpan TooLongAgo = TimeSpan.FromDays(366);

    private KeyLedger Keys => log.State.Keys;

    public static AuditException IdTaken() =>
        new(ErrorCodes.IllegalTransition, "a session key has or has had that id, and ids are never used again; choose another");

    /// <summary>An operator's key is its own approval.</summary>
    public SessionKeyInfo Create(SessionKeyOptions options, Actor actor)
    {
        RequireRoomFor(options);
        return Add(options.ToKey(log.Settings, log.Now), actor, Authorization.ByApproval(actor.Name), "operator");
    }

    /// <summary>Creates the key that an approved operation asked for.</summary>
    public SessionKeyInfo CreateRequested(SessionKeyOptions options, Actor agent, Request approved)
    {
        RequireRoomFor(options);
        var answer = approved.Answer!;
        var approval = Authorization.ByApproval(answer.By, answer.RecordId);
        return Add(options.ToKey(log.Settings, log.Now), agent, approval, answer.Channel.Word(), causedBy: approved.Id);
    }

    /// <summary>The successor has the same terms and today's spending, so that rotating is no way round the limit.</summary>
    public SessionKeyInfo Rotate(string id, SessionKeyOptions next, Actor actor)
    {
        var old = RequireLive(id);
        RequireNew(next.Id);
        End(id, SessionKeyStatus.Rotated, actor, replacedBy: next.Id);
        var spent = Keys.Find(id)!.On(log.Now);
        var terms = next with
        {
            ChainId = old.ChainId,
            MaxBalance = old.MaxBalance,
            AllowedContracts = old.AllowedContracts,
            DailyLimitUsd = old.DailyLimitUsd,
            MaxUses = old.MaxUses,
            Ttl = old.ExpiresAt - old.CreatedAt,
        };
        var key = terms.ToKey(log.Settings, log.Now) with
        {
            Day = spent.Day,
            DailySpentUsd = spent.DailySpentUsd,
            LeftDay = spent.LeftDay,
        };
        return Add(key, actor, Authorization.ByApproval(actor.Name), "operator", replaces: id);
    }

    public SessionKeyInfo Revoke(string id, Actor actor, string? reason)
    {
        End(RequireLive(id).Id, SessionKeyStatus.Revoked, actor, reason ?? "an operator revoked it");
        return Keys.Find(id)!.On(log.Now);
    }

    /// <summary>Records that keys have expired. One that seems to have long ago is only refused, until a person acts.</summary>
    public void ExpireDue(bool trustsClock = false)
    {
        foreach (var key in Keys.Live.DueAt(log.Now))
        {
            if (trustsClock || log.Now - key.ExpiresAt < TooLongAgo)
            {
                End(key.Id, SessionKeyStatus.Expired, Actor.System);
            }
        }
    }

    public void End(
        string id,
        SessionKeyStatus status,
        Actor actor,
        string? reason = null,
        string? causedBy = null,
        string? replacedBy = null)
    {
        // What waits under it goes first, so that the lifetime totals hold none of its reservations.
        var waiting = log.State.Approvals.Waiting.InOrder.FindAll(request => log.State.Reservations.Find(request.Id)?.Key == id);
        closer.EndWaits(waiting, Refusal.KeyEnded(status));
        if (Keys.Live.Find(id) is not { } key)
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
        log.AddNotice(log.Record(type, head, actor, json => json
            .Add("publicKey", key.PublicKey).Add("replacedBy", replacedBy).Name("lifetime").StartObject()
            .Add("createdAt", key.CreatedAt).Add(endedAt, log.Now).Add("totalUses", key.TotalUses)
            .AddDecimal("totalSpentUsd", key.TotalSpentUsd).EndObject()));
    }

    private void RequireRoomFor(SessionKeyOptions options)
    {
        ExpireDue(trustsClock: true);
        if (log.State.Holds.Stop is { } stop)
        {
            throw new AuditException(ErrorCodes.EmergencyStop, Refusal.Stopped(stop).Reason);
        }

        RequireNew(options.Id);
        if (Keys.Live.IsFull)
        {
            var reason = $"{Keys.Live.Count} session keys are live already; revoke some";
            log.NoteFull(Keys.Live.Cap, reason);
            throw new AuditException(ErrorCodes.LimitReached, reason);
        }
    }

    private void RequireNew(string? id)
    {
        if (Keys.Find(id) is not null)
        {
            throw IdTaken();
        }
    }

    private SessionKeyInfo RequireLive(string id)
    {
        ExpireDue(trustsClock: true);
        if (Keys.Ended.Find(id) is { } ended)
        {
            throw new AuditException(ErrorCodes.IllegalTransition, $"that session key is already {ended.Status.Word()}");
        }

        return Keys.Live.Find(id)
            ?? throw new AuditException(ErrorCodes.RecordNotFound, "no live session key has that id; `sealbook keys` lists them");
    }

    private SessionKeyInfo Add(
        SessionKeyInfo key,
        Actor actor,
        Authorization authorization,
        string approvedVia,
        string? causedBy = null,
        string? replaces = null)
    {
        var head = new Cause(causedBy, key.Id).ToHead(actor)
            .With([(Member.ChainId, key.ChainId), (Member.Authorization, authorization)]);
        log.AddNotice(log.Record(EventTypes.KeyCreated, head, actor, json => key.WriteTerms(json)
            .Add("approvedVia", approvedVia).Add("replaces", replaces)
            .AddObject("stats", replaces is null ? null : key, SessionKeyInfo.WriteStats)));
        return Keys.Find(key.Id)!;
    }
}
