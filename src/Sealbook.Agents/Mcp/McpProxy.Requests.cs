using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

// Requests and notifications. Everything here runs under the lock.
internal sealed partial class McpProxy
{
    private Sequel? TakeRequest(Peer from, Message request)
    {
        var call = Exchange.Of(from, request);
        if (!from.Open.TryAdd(call.Id.Key, call))
        {
            throw AuditException.Invalid("its id belongs to a request that is still unanswered");
        }

        from.TakeAbandoned(call.Id.Key);
        if (from == client && !_isAgentGiven && request.ClientName is { } name && name != _shared.Agent)
        {
            _shared = _shared.With(Member.Agent, name);
        }

        var earlierRound = TakeAnswers(call, request.Params);
        if (!request.IsRecorded)
        {
            Other(from).Output.Send(request.Line);
            return null;
        }

        var intent = Intents.Of(_shared, call.Id.Text, call.Method, request.Params, earlierRound);
        return HoldBack(call, [intent], _hints.For(intent.Tool), error => Refuse(call, error), operations =>
        {
            call.Operation = operations[0];
            Other(from).Output.Send(request.Line);
            OnStop(call.Operation, () => Interrupt(call));
        });
    }

    private Sequel? TakeNotification(Peer from, Message note)
    {
        switch (note.Method)
        {
            case Methods.Cancelled when !Cancel(from, note):
                return null;
            case Methods.ToolsChanged:
                _hints.Forget();
                break;
            case Methods.TaskStatus or Methods.TaskChanged:
                return TakeTaskState(Other(from), note.Params.TextAt("taskId"), note.Params, note, asking: null);
        }

        Other(from).Output.Send(note.Line);
        return null;
    }

    /// <summary>False when the other side never saw the request, and so need not hear of its end.</summary>
    private bool Cancel(Peer from, Message note)
    {
        if (note.Params.Find("requestId") is not { } given || RequestId.Parse(given.Utf8()) is not { } id
            || !from.Open.Remove(id.Key, out var call))
        {
            return true;
        }

        if (call.Hold is { } hold)
        {
            _ = hold.CancelAsync();
            return false;
        }

        Settle(call, Outcome.Of(AuditResult.Cancelled, note.Params.TextAt("reason") ?? $"the {from.Name} cancelled it"));
        from.Abandon(id.Key, call);
        return true;
    }

    private static void Refuse(Exchange call, AuditException error)
    {
        call.Caller.Close(call);
        call.Caller.Output.Send(Lines.Refusal(call, CallReport.Refusal(error), error.Code));
    }

    private void Interrupt(Exchange call)
    {
        if (call.IsSettled)
        {
            return;
        }

        var caller = call.Caller;
        Settle(call, Outcome.Interrupted);
        if (call.TaskId is not null)
        {
            CancelTask(call);
            return;
        }

        call.IsAnswered = true;
        caller.Close(call);
        caller.Abandon(call.Id.Key, call);
        Other(caller).Output.Send(Lines.Cancel(call.Id, Refusal.Interrupted.Reason));
        var text = $"Sealbook cancelled this call because of an emergency stop. It may have run ({ErrorCodes.EmergencyStop}).";
        caller.Output.Send(Lines.Refusal(call, text, ErrorCodes.EmergencyStop));
    }

    private void OnStop(Operation operation, Action action) => operation.Stopped.Register(() => Task.Run(() => ChangeAsync(() =>
    {
        action();
        return null;
    })));

    private void Settle(Exchange call, Outcome outcome)
    {
        if (call is { Operation: { } operation, IsSettled: false })
        {
            call.IsSettled = true;
            _due.Add((operation, outcome));
        }
    }
}
