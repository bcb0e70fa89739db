using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard.Deciding;

/// <summary>
/// Every way in which an open operation ends: by its caller, by a refusal, or abandoned. The rules hear of each.
/// </summary>
internal sealed class Outcomes(GuardLog log, OperationCloser closer, RuleEnforcer rules)
{
    private GuardState State => log.State;

    /// <summary>An outcome that stands in for the caller's.</summary>
    public static Draft Unknown(string id, string reason)
    {
        var body = new DraftBody(DraftBody.Start(new JsonBuffer()).Add("reason", reason).EndObject().ToArray());
        return new Draft(id, null, AuditResult.Unknown, Keep: false, [], body);
    }

    /// <summary>Whether the outcome says that the action ran, while its confirmation is still unanswered.</summary>
    public bool LacksApproval(Draft outcome) =>
        outcome.Result is AuditResult.Success or AuditResult.Failure && State.Approvals.Waiting.Contains(outcome.Id);

    /// <summary>Adds the outcome of an operation that must be open, and returns its <c>seq</c>.</summary>
    /// <exception cref="AuditException">It is not open, or has not been approved.</exception>
    public long Finish(Draft outcome)
    {
        var open = State.Open.Find(outcome.Id) ?? throw AuditException.NotOpen(outcome.Id);
        if (LacksApproval(outcome))
        {
            throw new AuditException(
                ErrorCodes.ApprovalMissing,
                $"operation {open.Id} has not been approved, so it must not have run; finish it as cancelled");
        }

        return Settle(open, Timed(outcome, open));
    }

    /// <summary>With the time since the action could start, unless it states its own.</summary>
    public Draft Timed(Draft outcome, OpenOperation open)
    {
        var started = State.Approvals.Approved.Find(open.Id)?.Answer?.At ?? open.Time;
        return outcome.WithDefault(
            Member.DurationMs, json => json.Number(Math.Max(0, (long)(log.Now - started).TotalMilliseconds)));
    }

    /// <summary>Adds an outcome with all that follows from it, and returns its <c>seq</c>.</summary>
    /// <param name="open">The operation.</param>
    /// <param name="outcome">How it ended.</param>
    /// <param name="bypass">How it got round the guard, if it did.</param>
    public long Settle(OpenOperation open, Draft outcome, string? bypass = null)
    {
        if (State.Approvals.Waiting.Contains(open.Id) && outcome.Text(Member.TxHash) is not null)
        {
            bypass ??= "it has a transaction, and its confirmation was never answered";
        }

        var closing = closer.Settle(open, bypass is null ? outcome : outcome.AsViolation());
        rules.FireAfter(closing);
        if (bypass is not null)
        {
            rules.Fire(BuiltInRules.GuardBypassed, closing.Cause, bypass);
        }

        return closing.Seq;
    }

    /// <summary>Closes an operation that has not run, and returns what its caller is to be told.</summary>
    public RefusedException Refuse(OpenOperation open, Refusal refusal, Answer? denial = null)
    {
        var (error, closing) = closer.Refuse(open, refusal, isCounted: true, denial);
        rules.FireAfter(closing);
        return error;
    }

    /// <summary>Closes open operations as <c>unknown</c>.</summary>
    public void Abandon(IEnumerable<OpenOperation> operations, string reason)
    {
        foreach (var open in operations.OrderBy(open => open.Seq).ToList())
        {
            // A rule that an earlier one set off may have closed it.
            if (State.Open.Contains(open.Id))
            {
                rules.FireAfter(closer.Settle(open, Unknown(open.Id, reason), isAbandoned: true));
            }
        }
    }

    /// <summary>Ends the waits that nobody has answered in time.</summary>
    public void TimeOutDue()
    {
        foreach (var request in State.Approvals.Waiting.DueAt(log.Now))
        {
            if (State.Open.Find(request.Id) is { } open)
            {
                Refuse(open, Refusal.Silence);
            }
        }
    }
}
