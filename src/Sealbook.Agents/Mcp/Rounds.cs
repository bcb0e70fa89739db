using Sealbook.Events;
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
    private const int MaxUnpairedAnswers = 100;
    private const string VisitsKey = "visits";
    private const string NeverAnswered = "the client did not come back with an answer";
    private const string Ambiguous = "identical calls were waiting, and the client's answer does not say which it is for";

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

    /// <summary>The same for an error that sends the user to web pages. The client never answers those.</summary>
    public void AskForVisits(Exchange call, string? cause, List<Question> visits, Message response) =>
        Ask(call, new Round(VisitsKey, cause), visits, response);

    /// <summary>Takes the server's word that the user has done what a web page was for.</summary>
    public void CompleteVisit(string? elicitationId)
    {
        foreach (var round in WithKey(VisitsKey))
        {
            if (elicitationId is not null && round.Open.Remove(elicitationId, out var asked))
            {
                state.Finish(asked.Operation, Outcome.Of(AuditResult.Success, "the server said that it was completed"));
            }

            if (round.Open.Count == 0)
            {
                _rounds.Remove(round);
            }
        }
    }

    /// <summary>Finishes the questions that a request answers, and returns the operation that asked them.</summary>
    public string? TakeAnswers(Exchange call, JsonSlice given)
    {
        var answers = given.Get("inputResponses");
        outcomes.NoteAnswers(answers);
        if (call.Method == Methods.UpdateTask)
        {
            WithKey(TaskKey(call.TaskId)).ForEach(round => Answer(round, answers));
            return null;
        }

        var isRetry = answers.Exists() || given.Get("requestState").Exists();
        if (!isRetry)
        {
            return null;
        }

        var candidates = Candidates(CallKey(call, given), answers);
        if (candidates is not [var earlier])
        {
            GiveUpPairing(candidates);
            RecordUnpaired(call, answers.Members());
            return null;
        }

        RecordUnpaired(call, answers.Members().Where(answer => !earlier.Open.ContainsKey(answer.Key())));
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

    /// <summary>The rounds that a retry may belong to. Its answers' names can narrow them down.</summary>
    private List<Round> Candidates(string key, JsonSlice answers)
    {
        var alike = WithKey(key);
        var asking = alike.FindAll(round => answers.Members().Any(answer => round.Names.Contains(answer.Key())));
        return asking.Count > 0 ? asking : alike;
    }

    /// <summary>One of the rounds is over. The others stay, or their retries would be taken for a later call's.</summary>
    private void GiveUpPairing(List<Round> candidates)
    {
        if (candidates is not [var first, .. var others])
        {
            return;
        }

        End(first, Outcome.Unknown(Ambiguous));
        foreach (var round in others)
        {
            FinishQuestions(round, Outcome.Unknown(Ambiguous));
            round.Cause = null;
            round.Names.UnionWith(first.Names);
        }
    }

    /// <summary>What the user chose is recorded even when it cannot be tied to its question.</summary>
    private void RecordUnpaired(Exchange retry, IEnumerable<JsonSlice.Member> answers)
    {
        foreach (var answer in answers.Take(MaxUnpairedAnswers))
        {
            if (answer.Value.TextAt("action") is ("accept" or "decline" or "cancel") and var action)
            {
                var received = new ElicitationReceived(retry.Id.Text, action);
                state.ThenRecord(attribution.Event(received.Type!, new Outcome(received)));
            }
        }
    }

    private void Ask(Exchange call, Round round, List<Question> questions, Message carrier)
    {
        if (questions.Count == 0)
        {
            Start(call, round, questions, []);
            state.ThenSend(call.Caller, carrier.Line);
            return;
        }

        var intents = questions.ConvertAll(question => question.Intent(attribution.Shared, round.Cause));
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
            round.Names.Add(question.Name);
            round.Open.Add(question.Name, (question.Method, operation));

            // The round itself stays: the user may still answer, and that must not be taken for a later call's answer.
            state.ChangeOnStop(operation, () => FinishQuestions(round, Outcome.Interrupted));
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
        FinishQuestions(round, outcome);
    }

    private void FinishQuestions(Round round, Outcome outcome)
    {
        foreach (var asked in round.Open.Values)
        {
            state.Finish(asked.Operation, outcome);
        }

        round.Open.Clear();
    }
}
