using Sealbook.Guard;

namespace Sealbook.Agents.Mcp;

/// <summary>Takes requests and notifications, from either side. Everything here runs under the lock.</summary>
internal sealed class RequestRelay(
    StateLock state, Admission admission, Rounds rounds, TaskTracker tasks, Attribution attribution, ToolHints hints)
{
    /// <exception cref="AuditException">The request must be rejected.</exception>
    public void TakeRequest(Peer from, Message request)
    {
        var call = Exchange.Of(from, request);
        if (!from.TryOpen(call))
        {
            throw AuditException.Invalid("its id belongs to a request that is still unanswered");
        }

        if (from.IsClient)
        {
            attribution.LearnAgent(request);
        }

        var earlierRound = rounds.TakeAnswers(call, request.Params);
        if (!request.IsRecorded)
        {
            from.Other.Output.Send(request.Line);
            return;
        }

        var intent = Intents.Of(attribution.Shared, call.Id.Text, call.Method, request.Params, earlierRound);
        admission.Hold(new HeldLine(call, [intent], operations => Forward(call, operations[0], request.Line))
        {
            LevelHint = hints.For(intent.Tool),
        });
    }

    /// <exception cref="AuditException">The notification must be rejected.</exception>
    public void TakeNotification(Peer from, Message note)
    {
        switch (note.Method)
        {
            case Methods.Cancelled:
                TakeCancellation(from, note);
                return;
            case Methods.TaskStatus or Methods.TaskChanged:
                tasks.TakeNotification(from.Other, note);
                return;
            case Methods.ToolsChanged:
                hints.Forget();
                break;
            case Methods.ElicitationComplete when !from.IsClient:
                rounds.CompleteVisit(note.Params.TextAt("elicitationId"));
                break;
        }

        state.ThenSend(from.Other, note.Line);
    }

    private void Forward(Exchange call, Operation operation, byte[] line)
    {
        call.Operation = operation;
        call.Caller.Other.Output.Send(line);
        state.ChangeOnStop(operation, () => Interrupt(call));
    }

    private void TakeCancellation(Peer from, Message note)
    {
        var id = RequestId.Parse(note.Params.Get("requestId").Utf8());
        var call = from.FindOpen(id);
        if (call is { Hold: not null })
        {
            // The other side never saw the request, and so need not hear of its end.
            from.Close(call);
            call.Withdraw();
            return;
        }

        if (call is not null)
        {
            var reason = note.Params.TextAt("reason") ?? $"the {from.Name} cancelled it";
            state.Settle(call, Outcome.Of(AuditResult.Cancelled, reason));
            from.Abandon(call);
        }
        else if (from.Other.FindOpen(id) is { Method: Methods.Listen } subscription)
        {
            // The one request that is cancelled by the side that received it.
            from.Other.Abandon(subscription);
        }

        from.Other.Output.Send(note.Line);
    }

    private void Interrupt(Exchange call)
    {
        if (call.IsSettled)
        {
            return;
        }

        state.Settle(call, Outcome.Interrupted);
        if (call.TaskId is not null)
        {
            tasks.Cancel(call);
            return;
        }

        var caller = call.Caller;
        call.IsAnswered = true;
        caller.Abandon(call);
        caller.Other.Output.Send(Lines.Cancel(call.Id, Refusal.Interrupted.Reason));
        var text = $"Sealbook cancelled this call because of an emergency stop. It may have run ({ErrorCodes.EmergencyStop}).";
        caller.Output.Send(Lines.Refusal(call, text, ErrorCodes.EmergencyStop));
    }
}
