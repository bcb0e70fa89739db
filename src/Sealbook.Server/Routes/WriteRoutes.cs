using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Port;
using Sealbook.Server.Access;
using Sealbook.Server.Http;
using Sealbook.Server.Logs;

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
            admission = await WaitAsync(call, first.Receipt.Id, TimeSpan.Zero, CancellationToken.None);
        }

        await AnswerAsync(call, admission);
    }

    /// <summary>Answers 200 if the action may run, and 202 while it must wait.</summary>
    private static Task AnswerAsync(ApiCall call, Admission admission) => admission.Awaited is { } request
        ? call.AnswerAsync(
            json => Receipt.Write(admission.Intent, json)
                .Add("waiting", true).Add("tier", (long)request.Tier).Add("expiresAt", request.ExpiresAt),
            StatusCodes.Status202Accepted)
        : call.AnswerAsync(json => Receipt.Write(admission.Intent, json));

    private static async Task RecordAsync(ApiCall call)
    {
        var (events, isOne) = EventBodies.Read(await call.BodyAsync());
        var port = await call.PortAsync();
        var prepared = events.Select((item, index) => Prepare(port, item, isOne ? null : index + 1)).ToList();
        IReadOnlyList<Receipt> receipts;
        try
        {
            receipts = await port.NoteAsync(prepared, CancellationToken.None);
        }
        catch (RepeatedRequest repeat)
        {
            receipts = FirstReceipts(prepared, await call.ReplayAsync(repeat));
        }

        var answer = isOne ? new JsonBuffer(64) : new JsonBuffer().StartArray();
        foreach (var receipt in receipts)
        {
            Receipt.Write(receipt, answer.StartObject()).EndObject();
        }

        await call.SendAsync((isOne ? answer : answer.EndArray()).NewLine().ToArray());
    }

    private static List<Receipt> FirstReceipts(List<PreparedEvent> events, List<AddedRecord> added)
    {
        var given = new Queue<AddedRecord>(added.Where(record => record.IsGiven));
        if (given.Count != events.Count(item => item.Content is not null))
        {
            throw RepeatedRequest.ReceiptGone();
        }

        return events.ConvertAll(item => item.Content is null ? Receipt.Skipped : given.Dequeue().Receipt);
    }

    private static PreparedEvent Prepare(LocalPort port, AuditEvent item, int? number)
    {
        try
        {
            return port.Prepare(item);
        }
        catch (AuditException error) when (number is not null)
        {
            throw error.At($"event {number}");
        }
    }

    private static async Task BeginAsync(ApiCall call)
    {
        var intent = EventBodies.ReadOne(await call.BodyAsync());
        var port = await call.PortAsync();
        var options = new BeginOptions
        {
            Timeout = Fields.LengthOf(call.Query("timeout"), "timeout"),
            LevelHint = Fields.WordOf<Level>(call.Query("level-hint"), "level-hint"),

            // The server's own working folder says nothing about the agent's.
            Workspace = call.Query("workspace") ?? "",
        };
        await AdmitAsync(call, () => port.BeginAsync(intent, options, CancellationToken.None));
    }

    private static async Task WaitAsync(ApiCall call)
    {
        var id = OperationId.Canonical(call.Parameter("id")!);
        Admission admission;
        try
        {
            using var leaving = call.UntilEitherLeaves();
            admission = await WaitAsync(call, id, PatienceOf(call), leaving.Token);
        }
        catch (OperationCanceledException) when (call.Server.Stopping.IsCancellationRequested)
        {
            // If it still waits, the client asks again after the restart.
            admission = await WaitAsync(call, id, TimeSpan.Zero, CancellationToken.None);
        }

        await AnswerAsync(call, admission);
    }

    private static Task<Admission> WaitAsync(ApiCall call, string id, TimeSpan patience, CancellationToken cancellation) =>
        AsOwnerAsync(call, port => port.WaitAsync(id, patience, cancellation));

    private static async Task WithdrawAsync(ApiCall call)
    {
        var id = OperationId.Canonical(call.Parameter("id")!);
        var wasWaiting = await AsOwnerAsync(call, port => port.WithdrawAsync(id));
        await call.AnswerAsync(json => json.Add("withdrawn", wasWaiting));
    }

    private static async Task FinishAsync(ApiCall call)
    {
        // A late outcome may name an operation that the state has forgotten, so nothing could complete its id.
        var mayBeLate = call.Flag("late");
        var id = mayBeLate ? OperationId.Canonical(call.Parameter("id")!) : IdStart.Canonical(call.Parameter("id")!);
        var body = await call.BodyAsync();
        var outcome = body.AsSpan().Trim(" \r\n"u8).IsEmpty ? new AuditEvent() : EventBodies.ReadOne(body);
        Receipt receipt;
        try
        {
            receipt = await AsOwnerAsync(call, port => port.FinishAsync(id, outcome, mayBeLate));
        }
        catch (RepeatedRequest repeat)
        {
            var added = await call.ReplayAsync(repeat);
            var late = added.Find(record => record.Type == EventTypes.LateOutcome)?.Receipt;
            var onTime = added.Find(record => record.Receipt.Id.StartsWith(id, StringComparison.Ordinal))?.Receipt;
            receipt = late is { } beside ? beside with { Id = id } : onTime ?? throw RepeatedRequest.ReceiptGone();
        }

        await call.AnswerAsync(json => Receipt.Write(receipt, json));
    }

    private static async Task StopsAsync(ApiCall call)
    {
        var after = call.Number("after") ?? 0;
        var patience = PatienceOf(call);
        var (log, _) = await call.WriterAsync();
        using (var watch = log.Port.Watcher.WatchStop(after))
        using (var ended = CancellationTokenSource.CreateLinkedTokenSource(watch.Ended, call.Aborted, call.Server.Stopping))
        {
            await Task.Delay(patience, ended.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        var lastStop = await log.LastStopAsync();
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

    /// <summary>Takes a step on an operation. One that is another token's is refused, and that is recorded.</summary>
    private static async Task<T> AsOwnerAsync<T>(ApiCall call, Func<LocalPort, Task<T>> step)
    {
        try
        {
            return await step(await call.PortAsync());
        }
        catch (AuditException error) when (error.Code == ErrorCodes.Forbidden)
        {
            throw await call.Server.Gate.DenyAsync(call, error.Message);
        }
    }
}
