using System.Text.Json;
using Sealbook.Events;

namespace Sealbook.Agents.Mcp;

// Responses, and the tasks that some of them turn a call into.
internal sealed partial class McpProxy
{
    private Sequel? TakeResponse(Peer from, Message response)
    {
        var (caller, result) = (Other(from), response.Result);
        if (response.Id is not { Key: var key } || !caller.Open.TryGetValue(key, out var call))
        {
            return TakeStray(caller, response);
        }

        if (call.Hold is not null)
        {
            throw AuditException.Invalid("it answers a request that is being held back");
        }

        if (call.Method is Methods.GetTask or Methods.CancelTask)
        {
            return TakeTaskState(caller, call.TaskId, result, response, call);
        }

        if (result.TextAt("resultType") == "input_required")
        {
            var questions = Questions(result, asked: null);
            Settle(call, new Outcome(CallReport.InputRequired));
            return Ask(call, RoundKey(call, result), call.Operation?.Id, questions, response);
        }

        caller.Close(call);
        Conclude(call, response);
        return Sending(caller, response.Line);
    }

    private void Conclude(Exchange call, Message response)
    {
        var (tasks, result) = (call.Caller.Tasks, response.Result);
        if (call.Method == Methods.ListTools)
        {
            _hints.Learn(result);
        }
        else if (call is { Method: Methods.TaskResult, TaskId: { } asked } && tasks.TryGetValue(asked, out var task))
        {
            EndTask(task, _outcomes.Of(task.Method, result, response.Error));
        }
        else if (call.Operation is not null && HandleIn(result) is { } handle && handle.TextAt("taskId") is { } id)
        {
            call.TaskId = id;
            if (!tasks.TryAdd(id, call))
            {
                Settle(call, Outcome.Unknown("its task has the id of another"));
            }
            else if (TaskOutcome(call, handle) is { } outcome)
            {
                EndTask(call, outcome);
            }
        }
        else if (call.Operation is not null)
        {
            Settle(call, _outcomes.Of(call.Method, result, response.Error));
        }
    }

    /// <summary>An answer to nothing that is open. If its call was cancelled, it shows that the call ran all the same.</summary>
    private Sequel? TakeStray(Peer caller, Message response)
    {
        var call = response.Id is null ? null : caller.TakeAbandoned(response.Id.Key);

        // A question must not reach the user unrecorded, and nobody waits for this one.
        if (call is not { IsAnswered: true } && !response.Result.Get("inputRequests").Exists())
        {
            caller.Output.Send(response.Line);
        }

        if (call?.Operation is not { } operation)
        {
            return null;
        }

        var outcome = HandleIn(response.Result) is null
            ? _outcomes.Of(call.Method, response.Result, response.Error)
            : Outcome.Unknown("it became a task");
        return Recording(EventTypes.LateOutcome, outcome with { Item = outcome.Item.With(Member.CausedBy, operation.Id) });
    }

    private Sequel TakeTaskState(Peer caller, string? id, JsonElement state, Message carrier, Exchange? asking)
    {
        var task = id is null ? null : caller.Tasks.GetValueOrDefault(id);
        if (task is not null && TaskOutcome(task, state) is { } outcome)
        {
            EndTask(task, outcome);
        }

        // A notification answers nothing, so it is held under an exchange of its own.
        var key = TaskKey(id);
        var call = asking ?? new Exchange(caller, RequestId.Of(key), carrier.Method!);
        return Ask(call, key, task?.Operation?.Id, Questions(state, key), carrier);
    }

    private static JsonElement? HandleIn(JsonElement result) => result.TextAt("resultType") == "task" ? result
        : result.Get("task") is var legacy && legacy.Get("taskId").Exists() ? legacy
        : null;

    /// <summary>Null while it runs, and while a completed legacy task's result has yet to be fetched.</summary>
    private Outcome? TaskOutcome(Exchange task, JsonElement state) => state.TextAt("status") switch
    {
        "cancelled" => Outcome.Of(AuditResult.Cancelled, "its task was cancelled"),
        "completed" or "failed" when state.Get("result").Exists() || state.Get("error").Exists() =>
            _outcomes.Of(task.Method, state.Get("result"), state.Get("error")),
        "failed" => Outcome.Of(AuditResult.Failure, "its task failed"),
        _ => null,
    };

    private void EndTask(Exchange task, Outcome outcome)
    {
        task.Caller.Tasks.Remove(task.TaskId!);
        Settle(task, outcome);
        _rounds.FindAll(round => round.Key == TaskKey(task.TaskId))
            .ForEach(round => EndRound(round, Outcome.Unknown("its task ended before it was answered")));
    }

    private void CancelTask(Exchange task)
    {
        var (caller, id) = (task.Caller, RequestId.Of($"sealbook-{task.Operation!.Id}"));
        caller.Tasks.Remove(task.TaskId!);
        caller.Abandon(id.Key, new Exchange(caller, id, Methods.CancelTask) { IsAnswered = true });
        Other(caller).Output.Send(Lines.CancelTask(id, task));
    }
}
