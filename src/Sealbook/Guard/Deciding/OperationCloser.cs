using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Guard.State;

namespace Sealbook.Guard.Deciding;

/// <summary>An outcome that has been added, and what the rules have yet to hear of it.</summary>
internal sealed record Closing(long Seq, Cause Cause, GuardNote Note)
{
    /// <summary>The outcome's members, if its operation was under a key.</summary>
    public AuditEvent? UnderKey { get; init; }

    public bool HasCountedMore { get; init; }
}

/// <summary>
/// Adds an operation's outcome and settles its reservation. It sets off no rule, so a rule's action can use it.
/// </summary>
internal sealed class OperationCloser(GuardLog log, MatchCounter counter, Spending spending)
{
    private GuardState State => log.State;

    /// <summary>Closes an operation with its caller's outcome or, if it is abandoned, with a stand-in.</summary>
    public Closing Settle(OpenOperation open, Draft outcome, bool isAbandoned = false)
    {
        if (State.Reservations.Find(open.Id) is not { } reservation)
        {
            return new Closing(log.Add(outcome, open).Seq, new Cause(open.Id), GuardNote.None);
        }

        var item = outcome.ToEvent();
        var request = State.Approvals.RequestOf(open.Id);
        var neverRan = request is { Answer: null } && item.TxHash is null;
        var isReleased = reservation.Usd is not null && (neverRan || Evidence.ShowsNothingSpent(item, outcome.Result));
        var answer = request is null ? Evidence.Answer(item, open.Type, outcome.Result) : null;
        var note = Count(open, reservation, item, outcome.Result, answer) with
        {
            IsReleased = isReleased,
            IsAbandoned = isAbandoned,
        };
        var seq = log.Add(note.On(Authorized(outcome, reservation, request)), open).Seq;

        var cause = Cause.Of(reservation);
        var isSpent = reservation.Usd is not null && !isReleased;
        return new Closing(seq, cause, note)
        {
            UnderKey = reservation.Key is null ? null : item,
            HasCountedMore = isSpent && spending.Use(item, outcome.Result, cause, reservation.Usd),
        };
    }

    /// <summary>Closes an operation that has not run, and gives its reservation back.</summary>
    /// <param name="open">The operation.</param>
    /// <param name="refusal">Why.</param>
    /// <param name="isCounted">False when a stop or a key's end is the cause, which says nothing about the call.</param>
    /// <param name="denial">The approver's answer, if that is the cause.</param>
    public (RefusedException Error, Closing Closing) Refuse(
        OpenOperation open, Refusal refusal, bool isCounted, Answer? denial = null)
    {
        refusal = refusal with { Reason = log.Policy.Drafter.Stored("reason", refusal.Reason) };
        var item = new AuditEvent
        {
            Result = refusal.Result,
            Reason = refusal.Reason,
            Violation = refusal.IsViolation ? true : null,
            Authorization = Authorization.Denied(refusal.Reason),
        };
        var outcome = log.Policy.Drafter.Outcome(open.Id, item);
        if (State.Approvals.RequestOf(open.Id) is { } request)
        {
            outcome = outcome.With(
                item.Authorization, request.Describe(request.Answer ?? denial, isApproved: request.Answer is not null));
        }

        var reservation = State.Reservations.Find(open.Id) ?? new Reservation(open.Id);
        var counted = isCounted ? Count(open, reservation, item, refusal.Result, answer: null) : GuardNote.None;
        var note = counted with { IsReleased = reservation.Usd is not null, Code = refusal.Code };
        var seq = log.Add(note.On(outcome), open).Seq;
        return (refusal.ToException(new Receipt(seq, open.Id)), new Closing(seq, Cause.Of(reservation), note));
    }

    /// <summary>Ends these waits, for a cause that says nothing about their calls.</summary>
    public void EndWaits(IEnumerable<Request> waiting, Refusal refusal)
    {
        foreach (var request in waiting)
        {
            Refuse(State.Open.Find(request.Id)!, refusal, isCounted: false);
        }
    }

    private static Draft Authorized(Draft outcome, Reservation reservation, Request? request)
    {
        if (request is null)
        {
            return reservation.Grant is { } grant ? outcome.With(Authorization.ByCapability(grant), null) : outcome;
        }

        var authorization = request.Answer is { } answer
            ? Authorization.ByApproval(answer.By, answer.RecordId)
            : Authorization.Denied("it was closed before its confirmation was answered");
        return outcome.With(authorization, request.Describe(request.Answer, isApproved: request.Answer is not null));
    }

    private GuardNote Count(OpenOperation open, Reservation reservation, AuditEvent item, AuditResult result, bool? answer)
    {
        var whole = reservation.IsViolation ? item.With(Member.Violation, true) : item;
        return counter.CountOutcome(reservation.Watches, Cause.Of(reservation), whole, open.Type, result, answer);
    }
}
