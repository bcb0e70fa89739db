using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

// Since 2026-07-28 a server asks for sampling and elicitation inside a result, and the answers come in a later request.
internal sealed partial class McpProxy
{
    // A client may never come back.
    private const int MaxRounds = 1024;
    private const string NeverAnswered = "the client did not come back with an answer";

    private readonly List<Round> _rounds = [];

    private static string TaskKey(string? id) => $"task {id}";

    /// <summary>No id links two rounds. The next one has the same subject, and repeats the state.</summary>
    private static string RoundKey(Exchange call, JsonElement holder) => $"{call.Subject} {holder.TextAt("requestState")}";

    /// <summary>The input requests that are operations. A task repeats its own each time it is polled.</summary>
    private List<Question> Questions(JsonElement holder, string? asked)
    {
        var (requests, found) = (holder.Get("inputRequests"), new List<Question>());
        MemberNames.RequirePlain(holder, ["inputRequests"]);
        MemberNames.RequirePlain(requests, []);
        foreach (var member in requests.Members())
        {
            MemberNames.RequirePlain(member.Value, ["method", "params"]);
            var question = new Question(member.Key(), member.Value.TextAt("method") ?? "", member.Value.Get("params"));
            Message.CheckCall(question.Method, question.Params);
            if (Methods.Recorded.Contains(question.Method)
                && !_rounds.Exists(round => round.Key == asked && round.Open.ContainsKey(question.Name)))
            {
                found.Add(question);
            }
        }

        return found;
    }

    /// <summary>Forwards a message once each question in it is an operation that may run.</summary>
    private Sequel Ask(Exchange call, string key, string? cause, List<Question> questions, Message carrier)
    {
        if (questions.Count == 0)
        {
            Release([]);
            return Sending(call.Caller, carrier.Line);
        }

        var intents = questions.ConvertAll(asked => Intents.Of(_shared, asked.Name, asked.Method, asked.Params, cause));
        return HoldBack(call, intents, hint: null, carrier.Method is null ? error => Refuse(call, error) : _ => { }, operations =>
        {
            Release(operations);
            call.Caller.Output.Send(carrier.Line);
        });

        void Release(List<Operation> operations)
        {
            call.Caller.Close(call);
            if (operations.Count > 0 || call.Operation is not null)
            {
                StartRound(new Round(key, cause), questions, operations);
            }
        }
    }

    private void StartRound(Round round, List<Question> questions, List<Operation> operations)
    {
        _rounds.Add(round);
        foreach (var (question, operation) in questions.Zip(operations))
        {
            round.Open[question.Name] = (question.Method, operation);
        }

        operations.ForEach(operation => OnStop(operation, () => EndRound(round, Outcome.Interrupted)));
        if (_rounds.Count > MaxRounds)
        {
            EndRound(_rounds[0], Outcome.Unknown(NeverAnswered));
        }
    }

    /// <summary>Finishes the questions that a request answers, and returns the operation that asked them.</summary>
    private string? TakeAnswers(Exchange call, JsonElement given)
    {
        var answers = given.Get("inputResponses");
        if (call.Method == Methods.UpdateTask)
        {
            _rounds.FindAll(round => round.Key == TaskKey(call.TaskId)).ForEach(round => Answer(round, answers));
            return null;
        }

        var key = answers.Exists() || given.Get("requestState").Exists() ? RoundKey(call, given) : null;
        if (key is null || _rounds.Find(round => round.Key == key) is not { } earlier)
        {
            return null;
        }

        Answer(earlier, answers);
        EndRound(earlier, Outcome.Unknown("the client came back without an answer"));
        return earlier.Cause;
    }

    private void Answer(Round round, JsonElement answers)
    {
        foreach (var answer in answers.Members())
        {
            if (round.Open.Remove(answer.Key(), out var asked))
            {
                _due.Add((asked.Operation, _outcomes.Of(asked.Method, answer.Value, default)));
            }
        }
    }

    private void EndRound(Round round, Outcome outcome)
    {
        _rounds.Remove(round);
        _due.AddRange(round.Open.Values.Select(asked => (asked.Operation, outcome)));
        round.Open.Clear();
    }

    private sealed record Question(string Name, string Method, JsonElement Params);

    private sealed record Round(string Key, string? Cause)
    {
        public Dictionary<string, (string Method, Operation Operation)> Open { get; } = [];
    }
}
