using Sealbook.Access;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Server.Access;
using Sealbook.Server.Http;
using Sealbook.Server.Logs;
using Sealbook.Writing;

namespace Sealbook.Server.Routes;

/// <summary>An agent's routes. Once a request has been read, hanging up does not keep it from being recorded.</summary>
internal static class WriteRoutes
{
    private static readonly QueryParameter Seconds = new("seconds", "integer", "How long to wait: 25 by default, and up to 60");

    public static Route[] All { get; } =
    [
        new("POST", $"{Route.Log}/events", Permission.Write, "Record events that have happened, all or none", RecordAsync)
        {
            Body = "Events", Answer = "Receipts", IsRetriable = true,
        },
        new("POST", $"{Route.Log}/operations", Permission.Write, "Record an intent, and ask the guard", BeginAsync)
        {
            Body = "Event", Answer = "Admission", IsRetriable = true,
            Query =
            [
                new("timeout", "string", "Shortens the wait for a confirmation, as in 30s"),
                new("workspace", "string", "What a grant for the workspace is tied to"),
                new("level-hint", "string", "A guess that fills a missing level, and loosens no decision"),
            ],
        },
        new("POST", $"{Route.Log}/operations/{{id}}/wait", Permission.Write, "Wait for a confirmation", WaitAsync)
        {
            Answer = "Admission", Query = [Seconds],
        },
        new("POST", $"{Route.Log}/operations/{{id}}/withdraw", Permission.Write, "Give up waiting", WithdrawAsync)
        {
            Answer = "Withdrawn",
        },
        new("POST", $"{Route.Log}/operations/{{id}}/finish", Permission.Write, "Record an outcome", FinishAsync)
        {
            Body = "Event", Answer = "Receipt", IsRetriable = true,
            Query = [new("late", "boolean", "If the operation has been closed meanwhile, record the outcome beside it")],
        },
        new("GET", $"{Route.Log}/stops", Permission.Write, "Wait for an emergency stop", StopsAsync)
        {
            Answer = "LastStop", Query = [new("after", "integer", "Wait for a stop after this seq"), Seconds],
        },
        new("POST", $"{Route.Log}/hash", Permission.Write, "Give the keyed hash of a value, which is not recorded", HashAsync)
        {
            Body = "Value", Answer = "Hash", Query = [new("text", "boolean", "Hash the text of a JSON string")],
        },
    ];

    /// <summary>Takes a step that records an intent, and answers with how its operation stands.</summary>
    public static async Task AdmitAsync(ApiCall call, Func<Task<Admission>> admit)
    {
        Admission admission;
        try
        {
            admission = await admit();
        }
        catch (RepeatedRequest repeat)
        {
            var first = (await call.ReplayAsync(repeat)).Find(record => record.IsGiven) ?? throw RepeatedRequest.ReceiptGone();
            admission = await AsOwnerAsync(call, first.Receipt.Id, Present);
        }

        await AnswerAsync(call, admission);
    }

    /// <summary>Answers 200 if the action may run, and 202 while it must wait.</summary>
    private static Task AnswerAsync(ApiCall call, Admission admission) => admission.Request is { } request
        ? call.AnswerAsync(
            json => Receipt.Write(admission.Intent, json)
                .Add("waiting", true).Add("tier", (long)request.Tier).Add("expiresAt", request.ExpiresAt),
            StatusCodes.Status202Accepted)
        : call.AnswerAsync(json => Receipt.Write(admission.Intent, json));

    private static async Task RecordAsync(ApiCall call)
    {
        var (events, isOne) = EventBodies.Read(await call.BodyAsync());
        var (log, caller) = await call.WriterAsync();
        var drafts = events.Select((item, index) => Draft(log, item, isOne ? null : index + 1)).ToList();
        List<Receipt> receipts;
        try
        {
            receipts = await log.Committer.SubmitAsync(Caller.Marking(
                caller, commit => drafts.ConvertAll(draft => draft is null ? Receipt.Skipped : AuditLog.Add(commit, draft))));
        }
        catch (RepeatedRequest repeat)
        {
            var first = new Queue<AddedRecord>((await call.ReplayAsync(repeat)).Where(record => record.IsGiven));
            receipts = first.Count == drafts.Count(draft => draft is not null)
                ? drafts.ConvertAll(draft => draft is null ? Receipt.Skipped : first.Dequeue().Receipt)
                : throw RepeatedRequest.ReceiptGone();
        }

        var answer = isOne ? new JsonBuffer(64) : new JsonBuffer().StartArray();
        receipts.ForEach(receipt => Receipt.Write(receipt, answer.StartObject()).EndObject());
        await call.SendAsync((isOne ? answer : answer.EndArray()).NewLine().ToArray());
    }

    private static Draft? Draft(AuditLog log, AuditEvent item, int? number)
    {
        try
        {
            return log.Drafter.Event(item);
        }
        catch (AuditException error) when (number is not null)
        {
            throw error.At($"event {number}");
        }
    }

    private static async Task BeginAsync(ApiCall call)
    {
        var intent = EventBodies.ReadOne(await call.BodyAsync());
        var (log, caller) = await call.WriterAsync();
        var options = new BeginOptions
        {
            Caller = caller,
            Timeout = Fields.LengthOf(call.Query("timeout"), "timeout"),
            LevelHint = Fields.WordOf<Level>(call.Query("level-hint"), "level-hint"),

            // The server's own working folder says nothing about the agent's.
            Workspace = call.Query("workspace") ?? "",
        };
        await AdmitAsync(call, () => log.AdmitAsync(intent, options, CancellationToken.None));
    }

    private static async Task WaitAsync(ApiCall call)
    {
        var patience = PatienceOf(call);
        var admission = await AsOwnerAsync(call, call.Parameter("id")!, Present);
        if (admission.Request is not null)
        {
            try
            {
                using var leaving = call.UntilEitherLeaves();
                var operation = await (await call.Log.WriterAsync()).PollAsync(admission.Intent.Id, patience, leaving.Token);
                admission = operation is null ? admission : admission with { Request = null };
            }
            catch (OperationCanceledException) when (call.Server.Stopping.IsCancellationRequested)
            {
                // It still waits, and the client asks again after the restart.
            }
        }

        await AnswerAsync(call, admission);
    }

    private static async Task WithdrawAsync(ApiCall call)
    {
        var wasWaiting = await AsOwnerAsync(call, call.Parameter("id")!, (commit, id) => commit.Guard.Withdraw(id));
        await call.AnswerAsync(json => json.Add("withdrawn", wasWaiting));
    }

    private static async Task FinishAsync(ApiCall call)
    {
        var (id, body, mayBeLate) = (AuditLog.CanonicalId(call.Parameter("id")!), await call.BodyAsync(), call.Flag("late"));
        var (log, _) = await call.WriterAsync();
        var outcome = log.Drafter.Outcome(id, body.AsSpan().Trim(" \r\n"u8).IsEmpty ? new() : EventBodies.ReadOne(body));
        long seq;
        try
        {
            seq = await AsOwnerAsync(
                call, id, (commit, _) => mayBeLate ? Backlog.AddOutcome(commit, outcome) : AuditLog.Finish(commit, outcome));
        }
        catch (RepeatedRequest repeat)
        {
            var added = await call.ReplayAsync(repeat);
            var first = added.Find(record => record.Receipt.Id == id || record.Type == EventTypes.LateOutcome);
            seq = first?.Receipt.Seq ?? throw RepeatedRequest.ReceiptGone();
        }

        await call.AnswerAsync(json => Receipt.Write(new Receipt(seq, id), json));
    }

    private static async Task StopsAsync(ApiCall call)
    {
        var (after, patience, log) = (call.Number("after") ?? 0, PatienceOf(call), (await call.WriterAsync()).Log);
        using (var watch = log.Watcher.WatchStop(after))
        using (var ended = CancellationTokenSource.CreateLinkedTokenSource(watch.Ended, call.Aborted, call.Server.Stopping))
        {
            await Task.Delay(patience, ended.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        var lastStop = await log.Committer.SubmitAsync(commit => commit.State.Guard.Holds.LastStop);
        await call.AnswerAsync(json => json.Add("lastStop", lastStop));
    }

    private static async Task HashAsync(ApiCall call)
    {
        var value = Payload.Parse(TextInput.ReadAll(new MemoryStream(await call.BodyAsync()), int.MaxValue));
        var (log, _) = await call.WriterAsync();
        var hash = !call.Flag("text") ? log.Hash(value)
            : value.Utf8Json is [(byte)'"', ..] ? log.Hash(value.ToElement().Text())
            : throw AuditException.Invalid("with \"text\", the body must be a JSON string");
        await call.AnswerAsync(json => json.Add("hash", hash));
    }

    private static TimeSpan PatienceOf(ApiCall call) => TimeSpan.FromSeconds(call.Number(Seconds.Name, 0, 60) ?? 25);

    // A client that asks again has not started the action, so a stop since the intent must keep it from starting.
    private static Admission Present(Commit commit, string id) =>
        commit.Guard.Resolve(id, giveUp: null) is var admission && commit.State.Guard.Holds.LastStop < admission.Intent.Seq
            ? admission
            : throw new AuditException(ErrorCodes.EmergencyStop, $"an emergency stop came after operation {id} began");

    /// <summary>Runs a step in a commit, unless the operation is open and another token's.</summary>
    private static async Task<T> AsOwnerAsync<T>(ApiCall call, string id, Func<Commit, string, T> step)
    {
        var (log, caller) = await call.WriterAsync();
        var isRepeat = call.Context.Response.Headers.ContainsKey("Idempotent-Replayed");
        var isAdmin = call.Credential.Role == Role.Admin;
        id = AuditLog.CanonicalId(id);
        try
        {
            return await log.Committer.SubmitAsync(Caller.Marking(isRepeat ? new Caller(caller.Via) : caller, commit =>
                commit.State.Open.GetValueOrDefault(id) is { } open && open.Via != caller.Via && !isAdmin
                    ? throw new AuditException(ErrorCodes.Forbidden, $"operation {id} was not begun with this token")
                    : step(commit, id)));
        }
        catch (AuditException error) when (error.Code == ErrorCodes.Forbidden)
        {
            throw await call.Server.Gate.DenyAsync(call, error.Message);
        }
    }
}
