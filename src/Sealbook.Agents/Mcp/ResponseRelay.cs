using Sealbook.Events;

namespace Sealbook.Agents.Mcp;

/// <summary>Pairs responses with their requests, and gives those their outcomes. Everything here runs under the lock.</summary>
internal sealed class ResponseRelay(
    StateLock state, Rounds rounds, TaskTracker tasks, Attribution attribution, ToolHints hints, Outcomes outcomes)
{
    /// <exception cref="AuditException">The response must be rejected.</exception>
    public void Take(Peer from, Message response)
    {
        var caller = from.Other;
        if (caller.FindAnswered(response.Id) is not { } call)
        {
            TakeStray(caller, response);
            return;
        }

        if (call.Hold is not null)
        {
            throw AuditException.Invalid("it answers a request that is being held back");
        }

        if (Question.VisitsIn(response.Error) is [_, ..] visits)
        {
            var cause = call.Operation ?? tasks.OperationOf(call);
            Conclude(call, response);
            rounds.AskForVisits(call, cause?.Id, visits, response);
            return;
        }

        if (call.Method is Methods.GetTask or Methods.CancelTask)
        {
            tasks.TakeState(call, response.Result, response);
            return;
        }

        if (response.Result.TextAt("resultType") == "input_required")
        {
            var questions = Question.AllIn(response.Result);
            state.Settle(call, new Outcome(CallReport.InputRequired));
            rounds.AskForCall(call, questions, response);
            return;
        }

        caller.Close(call);
        Conclude(call, response);
        state.ThenSend(caller, response.Line);
    }

    private void Conclude(Exchange call, Message response)
    {
        if (call.Method == Methods.ListTools)
        {
            hints.Learn(response.Result);
        }
        else if (call.Method == Methods.TaskResult)
        {
            tasks.TakeResult(call, response);
        }
        else if (call.Operation is not null && !tasks.TryStart(call, response.Result))
        {
            state.Settle(call, outcomes.Of(call.Method, response.Result, response.Error));
        }
    }

    /// <summary>An answer to nothing that is open. If its call was cancelled, it shows that the call ran all the same.</summary>
    private void TakeStray(Peer caller, Message response)
    {
        var call = caller.TakeAbandoned(response.Id);
        var isSecondAnswer = call is { IsAnswered: true };

        // A question must not reach the user unrecorded, and nobody waits for this one.
        var hasQuestions = response.Result.Get("inputRequests").Exists() || Question.AsksForVisits(response.Error);
        if (!isSecondAnswer && !hasQuestions)
        {
            caller.Output.Send(response.Line);
        }

        if (call?.Operation is not { } operation)
        {
            return;
        }

        var outcome = TaskTracker.HandleIn(response.Result).Exists()
            ? Outcome.Unknown("it became a task")
            : outcomes.Of(call.Method, response.Result, response.Error);
        var late = outcome with { Item = outcome.Item.With(Member.CausedBy, operation.Id) };
        state.ThenRecord(attribution.Event(EventTypes.LateOutcome, late));
    }
}
