using Sealbook.Events;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Writing;

namespace Sealbook.Guard;

// Confirmations, from the request to the moment when the waiter may go ahead.
internal sealed partial class Gatekeeper
{
    private static readonly TimeSpan SessionGrantLasts = TimeSpan.FromDays(1);
    private static readonly TimeSpan WorkspaceGrantLasts = TimeSpan.FromDays(30);

    /// <summary>
    /// Says whether an operation may run now, from any process. If it still waits, <paramref name="giveUp"/> closes it.
    /// An approval is checked against whatever came after the request.
    /// </summary>
    /// <exception cref="AuditException">The action must not run.</exception>
    public Admission Resolve(string id, Refusal? giveUp)
    {
        Sweep();
        if (!commit.State.Open.TryGetValue(id, out var open))
        {
            throw State.Approvals.Turndowns.Find(id) is { } turndown
                ? turndown.Refusal.ToException(new Receipt(turndown.Seq, id))
                : AuditException.NotOpen(id);
        }

        var waiting = State.Approvals.Waiting.Find(id);
        var approved = State.Approvals.Approved.Find(id);
        if ((waiting is not null ? giveUp : approved is null ? null : Overruled(open, approved)) is { } refusal)
        {
            throw Refuse(id, refusal)!;
        }

        Activate(approved is null ? null : State.Stakes[id].Key, id);
        return new Admission(new Receipt(open.Seq, id), waiting);
    }

    /// <summary>For a waiter that gives up, even if its approval has just come.</summary>
    public bool Withdraw(string id) =>
        (State.Approvals.Waiting.Find(id) ?? State.Approvals.Approved.Find(id)) is not null
        && Refuse(id, Refusal.Withdrawn) is not null;

    /// <summary>Returns the grant, if the call can have one of that scope. Otherwise it is approved once.</summary>
    public Grant? Approve(string id, Actor actor, ApprovalScope scope, ConfirmationChannel channel)
    {
        var (request, stake) = RequireWaiting(id);
        var covers = State.Approvals.Grants.Count < ApprovalBook.MaxGrants ? request.Reach?.HashFor(scope) : null;
        scope = covers is null ? ApprovalScope.Once : scope;
        var cause = Cause.Of(id, stake);
        var head = cause.ToHead(actor).With(Member.Authorization, Authorization.ByApproval(actor.Name));
        var answer = Record(
            EventTypes.ApprovalGranted, head, actor, json => json.Add("channel", channel.Word()).Add("scope", scope.Word()));
        commit.Add(answer.Stamped(Tally(stake.Watches, cause, _ => false, answer: true)));
        if (covers is null || State.Approvals.Grants.Find(covers) is not null)
        {
            return State.Approvals.Grants.Find(covers);
        }

        var grant = new Grant(Draft.NewId(Now), scope, covers, stake.Tool!, actor.Name, Now)
        {
            ExpiresAt = scope == ApprovalScope.Always ? null
                : Now + (scope == ApprovalScope.Session ? SessionGrantLasts : WorkspaceGrantLasts),
        };
        head = head.With(Member.Authorization, Authorization.ByApproval(actor.Name, answer.Id));
        commit.Add(drafter.Own(EventTypes.GrantCreated, head, AuditResult.Success, json => Grant.Write(grant, json)));
        return grant;
    }

    public void Deny(string id, Actor actor, string? reason, ConfirmationChannel channel)
    {
        var (_, stake) = RequireWaiting(id);
        var cause = Cause.Of(id, stake);
        var stamp = Tally(stake.Watches, cause, _ => false, answer: false);
        var answer = Record(
            EventTypes.ApprovalDenied,
            cause.ToHead(actor, reason),
            actor,
            json => json.Add("channel", channel.Word()),
            AuditResult.Denied);
        commit.Add(answer.Stamped(stamp));
        var refusal = new Refusal(ErrorCodes.ApprovalDenied, $"{actor.Name} denied it{(reason is null ? "" : $": {reason}")}");
        Refuse(id, refusal, new Answer(answer.Id, actor.Name, channel, Now));
        FireCounted(stamp, cause);
    }

    public Grant RevokeGrant(string id, Actor actor, string? reason) => EndGrant(
        State.Approvals.Grants.Unordered.FirstOrDefault(grant => grant.Id == id)
            ?? throw new AuditException(ErrorCodes.RecordNotFound, "no live grant has that id; `sealbook grants` lists them"),
        actor,
        reason);

    private Request Ask(Draft intent, RecordLink link, TimeSpan? timeout)
    {
        var (call, item) = (intent.Call!, intent.ToEvent());
        var expiresAt = Timestamp.Truncate(Now + (timeout < settings.ConfirmTimeout ? timeout.Value : settings.ConfirmTimeout));
        var request = new Request(intent.Id, link, call.Tier!.Value, Now, expiresAt, call.Reach) { IsRead = call.IsRead };
        var head = CauseOf(intent).ToHead().With(
        [
            (Member.Server, item.Server), (Member.User, item.User), (Member.Agent, item.Agent), (Member.Session, item.Session),
        ]);
        commit.AddNotice(drafter.Own(
            EventTypes.ApprovalRequested,
            head,
            call.IsEscalated ? AuditResult.Escalated : AuditResult.Success,
            json => Request.Write(request, json).AddDecimal("amountUsd", call.Usd)));
        return request;
    }

    private Refusal? Overruled(OpenOperation open, Request request)
    {
        var stake = State.Stakes[open.Id];
        return Refusal.By(State.Holds, request.IsRead, State.Holds.PauseOf(stake.Tool))
            ?? (State.Holds.LastStop > open.Seq ? Refusal.Interrupted : EndedKeyRefusal(stake.Key));
    }

    private (Request Request, Stake Stake) RequireWaiting(string id)
    {
        Sweep();
        if (State.Approvals.Waiting.Find(id) is { } request)
        {
            return (request, State.Stakes[id]);
        }

        var why = State.Approvals.Turndowns.Find(id) is { } turndown ? $"it was refused: {turndown.Refusal.Reason}"
            : State.Approvals.Approved.Find(id)?.Answer is { } answer ? $"{answer.By} has approved it"
            : "`sealbook approvals` lists those that do";
        throw new AuditException(ErrorCodes.ApprovalNotPending, $"operation {id} waits for no confirmation; {why}");
    }

    private void EndGrantsOfSession(string? session, string causedBy)
    {
        foreach (var grant in session is null ? [] : State.Approvals.Grants.InOrder)
        {
            if (grant.Scope == ApprovalScope.Session && grant.Covers.EndsWith(session!, StringComparison.Ordinal))
            {
                EndGrant(grant, Actor.System, "its session ended", causedBy);
            }
        }
    }

    private Grant EndGrant(Grant grant, Actor actor, string? reason, string? causedBy = null)
    {
        commit.Add(Record(
            EventTypes.GrantRevoked,
            new Cause(causedBy, Tool: grant.Tool).ToHead(actor, reason),
            actor,
            json => json.Add("tokenId", grant.Id).Add("covers", grant.Covers)));
        return grant;
    }
}
