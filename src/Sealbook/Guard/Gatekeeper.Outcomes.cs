using Sealbook.Events;
using Sealbook.Guard.State;
using Sealbook.Writing;

namespace Sealbook.Guard;

// Every way in which an operation ends: by its caller, by a refusal, or abandoned.
internal sealed partial class Gatekeeper
{
    /// <summary>False for an outcome which says that the action ran, while its confirmation is still unanswered.</summary>
    public bool MayFinish(Draft outcome) =>
        outcome.Result is not (AuditResult.Success or AuditResult.Failure) || State.Approvals.Waiting.Find(outcome.Id) is null;

    /// <summary>Adds an outcome with all that follows from it, and returns its <c>seq</c>.</summary>
    public long Settle(OpenOperation open, Draft outcome) => Close(open, outcome, refusal: null, denial: null, feedsRules: true);

    /// <summary>Closes an operation that has not run. Null when something else has closed it.</summary>
    private RefusedException? Refuse(string id, Refusal refusal, Answer? denial = null, bool feedsRules = true)
    {
        if (!commit.State.Open.TryGetValue(id, out var open))
        {
            return null;
        }

        refusal = refusal with { Reason = drafter.Stored("reason", refusal.Reason) };
        var outcome = drafter.Outcome(id, new AuditEvent
        {
            Result = refusal.Result,
            Reason = refusal.Reason,
            Violation = refusal.IsViolation ? true : null,
            Authorization = Authorization.Denied(refusal.Reason),
        });
        return refusal.ToException(new Receipt(Close(open, outcome, refusal, denial, feedsRules), id));
    }

    private long Close(OpenOperation open, Draft outcome, Refusal? refusal, Answer? denial, bool feedsRules)
    {
        if (!State.Stakes.TryGetValue(open.Id, out var stake))
        {
            return commit.AddOutcome(open, outcome);
        }

        var (item, cause) = (outcome.ToEvent(), Cause.Of(open.Id, stake));
        var waiting = State.Approvals.Waiting.Find(open.Id);
        var request = waiting ?? State.Approvals.Approved.Find(open.Id);
        var isReleased = refusal is not null || (waiting is not null && item.TxHash is null)
            || Evidence.ShowsNothingSpent(item, outcome.Result);
        var whole = stake.IsViolation ? item.With(Member.Violation, true) : item;
        var stamp = Tally(
            feedsRules ? stake.Watches : [],
            cause,
            rule => Rule.AllMet(rule.After, whole, open.Type, outcome.Result),
            answer: request is null ? Evidence.Answer(item, open.Type, outcome.Result) : null,
            isReported: true);
        stamp = stamp with { IsReleased = isReleased && stake.Usd is not null, Code = request is null ? null : refusal?.Code };

        var seq = commit.AddOutcome(open, Authorized(outcome, stake, request, refusal, denial).Stamped(stamp));
        if (stake.Usd is { } reserved && !isReleased)
        {
            Use(item.With(Member.Result, outcome.Result), cause, reserved);
        }

        FireCounted(stamp, cause);
        return seq;
    }

    private static Draft Authorized(Draft outcome, Stake stake, Request? request, Refusal? refusal, Answer? denial)
    {
        var confirmation = request?.Describe(request.Answer ?? denial, isApproved: request.Answer is not null);
        var authorization = refusal is not null ? Authorization.Denied(refusal.Reason)
            : request?.Answer is { } answer ? Authorization.ByApproval(answer.By, answer.RecordId)
            : request is not null ? Authorization.Denied("it was closed before its confirmation was answered")
            : stake.Grant is { } grant ? Authorization.ByCapability(grant)
            : null;
        return authorization is null ? outcome : outcome.With(authorization, confirmation);
    }
}
