using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>
/// The calls that were answered with a task. Each stays pending until the task's result or end passes through the proxy.
/// Everything here runs under the lock.
/// </summary>
internal sealed class TaskTracker(StateLock state, Rounds rounds, Outcomes outcomes)
{
    private readonly Dictionary<(Peer Caller, string? Id), Exchange> _running = [];

    /// <summary>The task that a result hands over, if any. Before 2026-07-28 it stood in a member of its own.</summary>
    public static JsonSlice HandleIn(JsonSlice result)
    {
        if (result.TextAt("resultType") == "task")
        {
            return result;
        }

        var legacy = result.Get("task");
        return legacy.Get("taskId").Exists() ? legacy : default;
    }

    /// <summary>False when the result is the call's own, and no task.</summary>
    public bool TryStart(Exchange call, JsonSlice result)
    {
        var handle = HandleIn(result);
        if (handle.TextAt("taskId") is not { } id)
        {
            return false;
        }

        call.TaskId = id;
        if (_running.TryAdd((call.Caller, id), call))
        {
            EndIfOver(call, handle);
        }
        else
        {
            state.Settle(call, Outcome.Unknown("its task has the id of another"));
        }

        return true;
    }

    /// <summary>The operation of the task that a request asks about.</summary>
    public Operation? OperationOf(Exchange poll) => _running.GetValueOrDefault((poll.Caller, poll.TaskId))?.Operation;

    /// <summary>Takes the answer to <c>tasks/result</c>.</summary>
    public void TakeResult(Exchange fetch, Message response)
    {
        if (_running.TryGetValue((fetch.Caller, fetch.TaskId), out var task))
        {
            End(task, outcomes.Of(task.Method, response.Result, response.Error));
        }
    }

    public void TakeNotification(Peer caller, Message note)
    {
        // It answers nothing, so it is held under an exchange of its own.
        var exchange = new Exchange(caller, RequestId.Of(""), note.Method!)
        {
            TaskId = note.Params.TextAt("taskId"),
            ExpectsAnswer = false,
        };
        TakeState(exchange, note.Params, note);
    }

    /// <summary>Takes a task's state, and forwards the message that carries it.</summary>
    public void TakeState(Exchange poll, JsonSlice taskState, Message carrier)
    {
        if (_running.TryGetValue((poll.Caller, poll.TaskId), out var task))
        {
            EndIfOver(task, taskState);
        }

        // A task that failed may hold the error that its call would have been answered with.
        var visits = Question.VisitsIn(taskState.Get("error"));
        var questions = Question.AllIn(taskState);
        if (visits.Count == 0)
        {
            rounds.AskForTask(poll, task?.Operation?.Id, questions, carrier);
        }
        else if (questions.Count == 0)
        {
            rounds.AskForVisits(poll, task?.Operation?.Id, visits, carrier);
        }
        else
        {
            throw AuditException.Invalid("its task has both failed and asked for input");
        }
    }

    /// <summary>Asks the other side to cancel the task, in a request whose answer goes no further.</summary>
    public void Cancel(Exchange task)
    {
        var caller = task.Caller;
        var id = RequestId.Of($"sealbook-{task.Operation!.Id}");
        _running.Remove((caller, task.TaskId));
        caller.Abandon(new Exchange(caller, id, Methods.CancelTask) { IsAnswered = true });
        caller.Other.Output.Send(Lines.CancelTask(id, task));
    }

    public void EndAll(Outcome outcome)
    {
        foreach (var task in _running.Values)
        {
            state.Settle(task, outcome);
        }
    }

    /// <summary>A completed legacy task is not over until its result has been fetched.</summary>
    private void EndIfOver(Exchange task, JsonSlice taskState)
    {
        var result = taskState.Get("result");
        var error = taskState.Get("error");
        switch (taskState.TextAt("status"))
        {
            case "cancelled":
                End(task, Outcome.Of(AuditResult.Cancelled, "its task was cancelled"));
                break;
            case "completed" or "failed" when result.Exists() || error.Exists():
                End(task, outcomes.Of(task.Method, result, error));
                break;
            case "failed":
                End(task, Outcome.Of(AuditResult.Failure, "its task failed"));
                break;
        }
    }

    private void End(Exchange task, Outcome outcome)
    {
        _running.Remove((task.Caller, task.TaskId));
        state.Settle(task, outcome);
        rounds.EndTask(task.TaskId);
    }
}
