using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard.State;
using Sealbook.Json;

namespace Sealbook.Guard.Deciding;

/// <summary>
/// Confirmations, from the request to the moment when the waiter may go ahead, and the grants that stand in for them.
/// </summary>
internal sealed class Confirmations(GuardLog log, Outcomes outcomes, MatchCounter counter, Spending spending, RuleEnforcer rules)
{
    private static readonly TimeSpan SessionGrantLasts = TimeSpan.FromDays(1);
    private static readonly TimeSpan WorkspaceGrantLasts = TimeSpan.FromDays(30);

    private GuardState State => log.State;

    private ApprovalBook Book => log.State.Approvals;

    /// <summary>Why no further operation can wait, if none can.</summary>
    public Refusal? QueueRefusal()
    {
        if (!Book.Waiting.IsFull)
        {
            return null;
        }

        var reason = $"{Book.Waiting.Count} confirmations are waiting already";
        log.NoteFull(Book.Waiting.Cap, reason);
        return new Refusal(ErrorCodes.LimitReached, reason);
    }

    /// <summary>Records the request for an intent that has just been added.</summary>
    public Admission Ask(Entry intent, RecordLink link, TimeSpan? timeout)
    {
        var call = intent.Call!;
        var item = intent.Draft.ToEvent();
        var patience = timeout < log.Settings.ConfirmTimeout ? timeout.Value : log.Settings.ConfirmTimeout;
        var request = new Request(
            intent.Draft.Id, link, call.Tier!.Value, log.Now, Timestamp.Truncate(log.Now + patience), call.Coverage)
        {
            IsRead = call.IsRead,
        };
        var head = Cause.Of(intent, State.Keys).ToHead().With(
            [(Member.Server, item.Server), (Member.User, item.User), (Member.Agent, item.Agent), (Member.Session, item.Session)]);
        log.AddNotice(log.Policy.Drafter.Own(
            EventTypes.ApprovalRequested,
            head,
            call.IsEscalated ? AuditResult.Escalated : AuditResult.Success,
            json => Request.Write(request, json).AddDecimal("amountUsd", call.Usd)));
        return new Admission(new Receipt(link.Seq, request.Id), request.Awaited)
        {
            Question = new PendingApproval(request, System.Text.Encoding.UTF8.GetBytes(intent.Draft.ToFlatJson())),
        };
    }

    /// <summary>
    /// Says whether an operation may run now, from any process. If it still waits, <paramref name="giveUp"/> closes it.
    /// </summary>
    /// <exception cref="AuditException">The action must not run.</exception>
    public Admission Resolve(string id, Refusal? giveUp = null)
    {
        if (State.Open.Find(id) is not { } open)
        {
            throw State.Closed.Find(id) is { Refusal: { } ended } closed
                ? ended.ToException(new Receipt(closed.Seq, id))
                : AuditException.NotOpen(id);
        }

        var receipt = new Receipt(open.Seq, id);
        if (Book.Waiting.Find(id) is { } waiting)
        {
            return giveUp is null ? new Admission(receipt, waiting.Awaited) : throw outcomes.Refuse(open, giveUp);
        }

        if (Book.Approved.Find(id) is not { } approved)
        {
            // Whoever asks again has not started the action, so a stop since the intent must keep it from starting.
            return State.Holds.LastStop < open.Seq
                ? new Admission(receipt)
                : throw new AuditException(ErrorCodes.EmergencyStop, $"an emergency stop came after operation {id} began");
        }

        // An approval does not outrank a stop that came before the action started.
        var reservation = State.Reservations.Find(id)!;
        if (Overruled(open, approved, reservation) is { } refusal)
        {
            throw outcomes.Refuse(open, refusal);
        }

        spending.Activate(reservation.Key, id);
        return new Admission(receipt);
    }

    /// <summary>For a waiter that gives up, even if its approval has just come. False when it did not wait.</summary>
    public bool Withdraw(string id)
    {
        if (Book.RequestOf(id) is null)
        {
            return false;
        }

        outcomes.Refuse(State.Open.Find(id)!, Refusal.Withdrawn);
        return true;
    }

    /// <summary>Returns the grant, if the call can have one of that scope. Otherwise it is approved once.</summary>
    public Grant? Approve(string id, Actor actor, ApprovalScope scope, ConfirmationChannel channel)
    {
        var (request, reservation) = RequireWaiting(id);
        var covers = request.Coverage?.HashFor(scope);
        if (covers is not null && !Book.Grants.Contains(covers) && Book.Grants.IsFull)
        {
            log.NoteFull(Book.Grants.Cap, $"{Book.Grants.Count} grants are in force already, so further approvals count once");
            covers = null;
        }

        var given = covers is null ? ApprovalScope.Once : scope;
        var head = Cause.Of(reservation).ToHead(actor).With(Member.Authorization, Authorization.ByApproval(actor.Name));
        var answer = log.Record(
            EventTypes.ApprovalGranted, head, actor, json => json.Add("channel", channel.Word()).Add("scope", given.Word()));
        log.Add(counter.CountAnswer(reservation, isApproved: true).On(answer));
        if (covers is null)
        {
            return null;
        }

        if (Book.Grants.Find(covers) is { } existing && existing.IsInForce(log.Now))
        {
            return existing;
        }

        var grant = new Grant(Draft.NewId(log.Now), scope, covers, reservation.Tool!, actor.Name, log.Now)
        {
            ExpiresAt = log.Now + Lasts(scope),
        };
        head = head.With(Member.Authorization, Authorization.ByApproval(actor.Name, answer.Id));
        log.Add(log.Policy.Drafter.Own(EventTypes.GrantCreated, head, AuditResult.Success, json => Grant.Write(grant, json)));
        return grant;
    }

    public void Deny(string id, Actor actor, string? reason, ConfirmationChannel channel)
    {
        var (_, reservation) = RequireWaiting(id);
        var cause = Cause.Of(reservation);
        var note = counter.CountAnswer(reservation, isApproved: false);
        var answer = log.Record(
            EventTypes.ApprovalDenied,
            cause.ToHead(actor, reason),
            actor,
            json => json.Add("channel", channel.Word()),
            AuditResult.Denied);
        log.Add(note.On(answer));

        var refusal = new Refusal(
            ErrorCodes.ApprovalDenied, reason is null ? $"{actor.Name} denied it" : $"{actor.Name} denied it: {reason}");
        outcomes.Refuse(State.Open.Find(id)!, refusal, new Answer(answer.Id, actor.Name, channel, log.Now));
        rules.FireCounted(note, cause);
    }

    public void RevokeGrant(string id, Actor actor, string? reason)
    {
        if (Book.Grants.Search(id, grant => grant.Id == id && grant.IsInForce(log.Now)) is not [var found])
        {
            throw new AuditException(ErrorCodes.RecordNotFound, "no live grant has that id; `sealbook grants` lists them");
        }

        End(found, actor, reason);
    }

    public void EndGrantsOfSession(string session, string causedBy)
    {
        foreach (var grant in Book.Grants.Search(session, IsOfSession))
        {
            End(grant, Actor.System, "its session ended", causedBy);
        }

        bool IsOfSession(Grant grant) =>
            grant.Scope == ApprovalScope.Session && grant.Covers.EndsWith(session, StringComparison.Ordinal);
    }

    private static TimeSpan? Lasts(ApprovalScope scope) => scope switch
    {
        ApprovalScope.Session => SessionGrantLasts,
        ApprovalScope.Workspace => WorkspaceGrantLasts,
        _ => null,
    };

    private Refusal? Overruled(OpenOperation open, Request request, Reservation reservation)
    {
        var holds = State.Holds;
        if (Refusal.By(holds, request.IsRead, holds.PauseOf(reservation.Tool, reservation.Server)) is { } held)
        {
            return held;
        }

        return holds.LastStop > open.Seq ? Refusal.Interrupted : spending.EndedKeyRefusal(reservation.Key);
    }

    private (Request Request, Reservation Reservation) RequireWaiting(string id)
    {
        if (Book.Waiting.Find(id) is { } request)
        {
            return (request, State.Reservations.Find(id)!);
        }

        throw new AuditException(ErrorCodes.ApprovalNotPending, $"operation {id} waits for no confirmation; {WhyNotWaiting(id)}");
    }

    private string WhyNotWaiting(string id)
    {
        if (State.Closed.Find(id)?.Refusal is { } refusal)
        {
            return $"it was refused: {refusal.Reason}";
        }

        return Book.Approved.Find(id)?.Answer is { } answer
            ? $"{answer.By} has approved it"
            : "`sealbook approvals` lists those that do";
    }

    private void End(Grant grant, Actor actor, string? reason, string? causedBy = null) => log.Add(log.Record(
        EventTypes.GrantRevoked,
        new Cause(causedBy, Tool: grant.Tool).ToHead(actor, reason),
        actor,
        json => json.Add("tokenId", grant.Id).Add("covers", grant.Covers)));
}
