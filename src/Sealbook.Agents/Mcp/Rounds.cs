using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>
/// The questions that wait for the client's answer. Since 2026-07-28 a server asks for sampling and elicitation inside a
/// result, and the answers come in a later request. Everything here runs under the lock.
/// </summary>
internal sealed class Rounds(StateLock state, Admission admission, Attribution attribution, Outcomes outcomes)
{
    // A client may never come back.
    private const int MaxRounds = 1024;
    private const string NeverAnswered = "the client did not come back with an answer";

    private readonly List<Round> _rounds = [];

    /// <summary>Forwards an <c>input_required</c> result once each question in it is an operation that may run.</summary>
    public void AskForCall(Exchange call, List<Question> questions, Message response) =>
        Ask(call, new Round(CallKey(call, response.Result), call.Operation?.Id), questions, response);

    /// <summary>The same for a task's state, which repeats its questions each time it is polled.</summary>
    public void AskForTask(Exchange poll, string? cause, List<Question> questions, Message carrier)
    {
        var earlier = WithKey(TaskKey(poll.TaskId));
        questions.RemoveAll(question => earlier.Exists(round => round.Open.ContainsKey(question.Name)));
        Ask(poll, new Round(TaskKey(poll.TaskId), cause), questions, carrier);
    }

    /// <summary>Finishes the questions that a request answers, and returns the operation that asked them.</summary>
    public string? TakeAnswers(Exchange call, JsonSlice given)
    {
        var answers = given.Get("inputResponses");
        if (call.Method == Methods.UpdateTask)
        {
            WithKey(TaskKey(call.TaskId)).ForEach(round => Answer(round, answers));
            return null;
        }

        var isRetry = answers.Exists() || given.Get("requestState").Exists();
        if (!isRetry || WithKey(CallKey(call, given)) is not [var earlier, ..])
        {
            return null;
        }

        Answer(earlier, answers);
        End(earlier, Outcome.Unknown("the client came back without an answer"));
        return earlier.Cause;
    }

    public void EndTask(string? id) =>
        WithKey(TaskKey(id)).ForEach(round => End(round, Outcome.Unknown("its task ended before it was answered")));

    public void EndAll() => _rounds.ToList().ForEach(round => End(round, Outcome.Unknown(NeverAnswered)));

    private static string TaskKey(string? id) => $"task {id}";

    /// <summary>No id links two rounds. The next one has the same subject, and repeats the state.</summary>
    private static string CallKey(Exchange call, JsonSlice holder) => $"{call.Subject} {holder.TextAt("requestState")}";

    private List<Round> WithKey(string key) => _rounds.FindAll(round => round.Key == key);

    private void Ask(Exchange call, Round round, List<Question> questions, Message carrier)
    {
        if (questions.Count == 0)
        {
            Start(call, round, questions, []);
            state.ThenSend(call.Caller, carrier.Line);
            return;
        }

        var intents = questions.ConvertAll(
            question => Intents.Of(attribution.Shared, question.Name, question.Method, question.Params, round.Cause));
        admission.Hold(new HeldLine(call, intents, operations =>
        {
            Start(call, round, questions, operations);
            call.Caller.Output.Send(carrier.Line);
        }));
    }

    private void Start(Exchange call, Round round, List<Question> questions, List<Operation> operations)
    {
        call.Caller.Close(call);
        if (operations.Count == 0 && call.Operation is null)
        {
            return;
        }

        _rounds.Add(round);
        foreach (var (question, operation) in questions.Zip(operations))
        {
            round.Open[question.Name] = (question.Method, operation);
            state.ChangeOnStop(operation, () => End(round, Outcome.Interrupted));
        }

        if (_rounds.Count > MaxRounds)
        {
            End(_rounds[0], Outcome.Unknown(NeverAnswered));
        }
    }

    private void Answer(Round round, JsonSlice answers)
    {
        foreach (var answer in answers.Members())
        {
            if (round.Open.Remove(answer.Key(), out var asked))
            {
                state.Finish(asked.Operation, outcomes.Of(asked.Method, answer.Value, error: default));
            }
        }
    }

    private void End(Round round, Outcome outcome)
    {
        _rounds.Remove(round);
        foreach (var asked in round.Open.Values)
        {
            state.Finish(asked.Operation, outcome);
        }

        round.Open.Clear();
    }

    private sealed record Round(string Key, string? Cause)
    {
        public Dictionary<string, (string Method, Operation Operation)> Open { get; } = [];
    }
}
