using System.Text;
using System.Text.Json;
using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Guard.Deciding;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Port;
using Sealbook.Redaction;
using Sealbook.Sealing;
using Sealbook.Settings;
using Sealbook.Site;

namespace Sealbook.Remote;

/// <summary>The side of the port that asks a server. It hides secrets before anything is sent, and decides nothing.</summary>
internal sealed class RemotePort : ILogPort, IAsyncDisposable
{
    /// <summary>The most events that a server takes in one request.</summary>
    public const int LargestBatch = 1000;

    // A larger result is recorded by its size alone, and does not cross the network for the sake of a hash.
    private const int LargestHashedResult = 1024 * 1024;

    private static readonly TimeSpan ShortestWait = TimeSpan.FromMilliseconds(100);

    private readonly ServerLink _link;
    private readonly RemoteLogOptions _options;
    private readonly LiveSettings _settings;
    private readonly OperatorOutput _output;
    private readonly UnsentOutcomes _unsent;
    private readonly CancellationTokenSource _closed = new();
    private long _lastStop;

    public RemotePort(
        ServerLink link, RemoteLogOptions options, LiveSettings settings, OperatorOutput output, Action<DegradedEventArgs> notify)
    {
        _link = link;
        _options = options;
        _settings = settings;
        _output = output;
        _unsent = new UnsentOutcomes(link, output, options.TimeProvider, notify);
        Watcher = new GuardWatcher(AskForStopAsync, Warn);
    }

    public bool IsDegraded => _unsent.IsDegraded;

    public BatchLimit BatchLimit => new(512 * 1024, LargestBatch);

    public GuardWatcher Watcher { get; }

    private SecretFilter Filter => _settings.Current.Filter;

    public async Task<Admission> BeginAsync(AuditEvent intent, BeginOptions options, CancellationToken cancellation)
    {
        var request = RequestToBegin(Sent(intent), options);
        await _unsent.FlushAsync().ConfigureAwait(false);
        try
        {
            var admission = await _link.AskAsync(request, ReadAdmission, cancellation).ConfigureAwait(false);
            Decisions.Note(admission);
            return admission;
        }
        catch (RefusedException refusal)
        {
            Decisions.Note(refusal, _output);
            throw;
        }
    }

    public async Task<Admission> WaitAsync(AwaitedConfirmation awaited, CancellationToken cancellation)
    {
        var poll = ServerRequest.LongPoll(HttpMethod.Post, $"operations/{ServerRequest.Step(awaited.Id)}/wait");
        while (true)
        {
            try
            {
                return await _link.AskAsync(poll, ReadAdmission, cancellation).ConfigureAwait(false);
            }
            catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed && MayStillBeAnswered(awaited))
            {
                // The request is in the log, so it outlives a restart of the server.
                await Task.Delay(TimeSpan.FromSeconds(1), cancellation).ConfigureAwait(false);
            }
        }
    }

    public Task<bool> WithdrawAsync(string id) => _link.AskAsync(
        new ServerRequest(HttpMethod.Post, $"operations/{ServerRequest.Step(id)}/withdraw"),
        answer => answer.Flag("withdrawn"),
        CancellationToken.None);

    public Func<Task<Receipt>> PrepareFinish(string id, AuditEvent outcome, bool isOwn)
    {
        var json = Payload.Of(members => SentEvent.WriteMembers(Stated(outcome), Filter, members));
        var request = ServerRequest.Write($"operations/{id}/finish", json.Utf8Json.ToArray()).With("late", isOwn ? "true" : null);
        return () => _unsent.SendAsync(new UnsentOutcome(id, request, isOwn));
    }

    public async Task FinishAsync(HookKey key, AuditEvent call, AuditEvent outcome)
    {
        try
        {
            var request = HookRequest("finish", key, json => json.Name("event"u8).Value(Sent(call))
                .AddObject("outcome", outcome, (item, members) => SentEvent.WriteMembers(item, Filter, members)));
            await SendAsync(request).ConfigureAwait(false);
        }
        catch (AuditException)
        {
            // The tool has run, and this process will not live to try again.
            _output.ReportUnwritten(Encoding.UTF8.GetString(Sent(HookCalls.Whole(call, outcome))));
            throw;
        }
    }

    public Task AbandonAsync(HookKey key, bool withSubagents, string reason) =>
        SendAsync(HookRequest("close", key, json => json.Add("withSubagents", withSubagents).Add("reason", reason)));

    public PreparedEvent Prepare(AuditEvent item)
    {
        var json = Sent(item);
        return new PreparedEvent(json, json.Length + 1);
    }

    public async Task<IReadOnlyList<Receipt>> NoteAsync(IReadOnlyList<PreparedEvent> events, CancellationToken cancellation)
    {
        await _unsent.FlushAsync().ConfigureAwait(false);
        var batch = events.Aggregate(new JsonBuffer().StartArray(), (json, item) => json.Value((byte[])item.Content!)).EndArray();
        return await _link.AskAsync(ServerRequest.Write("events", batch.ToArray()), ReadAll, cancellation).ConfigureAwait(false);

        Receipt[] ReadAll(JsonElement answer) => answer.GetArrayLength() == events.Count
            ? [.. answer.EnumerateArray().Select(Receipt.Read)]
            : throw new FormatException("it has another number of receipts");
    }

    public async Task<Receipt> NoteAsync(PreparedEvent item, CancellationToken cancellation) =>
        (await NoteAsync([item], cancellation).ConfigureAwait(false))[0];

    public Task NoteAsync(HookKey key, AuditEvent item) =>
        SendAsync(HookRequest("note", key, json => json.Name("event"u8).Value(Sent(item))));

    public async ValueTask<string?> TryHashAsync(JsonSlice result, bool asText)
    {
        if (result.Utf8().Length > LargestHashedResult || IsDegraded)
        {
            return null;
        }

        try
        {
            return await HashAsync(result.Utf8().ToArray(), asText, isRepeatable: false).ConfigureAwait(false);
        }
        catch (AuditException)
        {
            // The outcome comes next, and reports whatever is wrong with the server.
            return null;
        }
    }

    /// <summary>The keyed hash of a JSON value or, with <paramref name="asText"/>, of the text in a JSON string.</summary>
    public Task<string> HashAsync(byte[] json, bool asText, bool isRepeatable)
    {
        var redacted = new JsonBuffer(json.Length);
        UncutJson.Write(Filter, default, json, redacted);
        var request = new ServerRequest(HttpMethod.Post, "hash") { Body = redacted.ToArray(), IsRepeatable = isRepeatable };
        return _link.AskAsync(
            request.With("text", asText ? "true" : null), answer => answer.Text("hash"), CancellationToken.None);
    }

    public async ValueTask DisposeAsync()
    {
        Watcher.Close();
        await _closed.CancelAsync().ConfigureAwait(false);
        await _unsent.CloseAsync().ConfigureAwait(false);
        await _link.DisposeAsync().ConfigureAwait(false);
    }

    private static AuditEvent Stated(AuditEvent outcome) => outcome.With(Member.Result, Drafter.ResultOfOutcome(outcome));

    private static Admission ReadAdmission(JsonElement json)
    {
        var intent = new Receipt(json.Integer("seq"), json.Text("id"));
        return new Admission(
            intent, json.Flag("waiting") ? new(intent.Id, (Tier)json.Integer("tier"), json.Time("expiresAt")) : null);
    }

    // The key is not redacted, as that could make two calls one, so only its hashes leave this process.
    private static ServerRequest HookRequest(string step, HookKey key, Func<JsonBuffer, JsonBuffer> members)
    {
        var body = Payload.Of(json => members(json.Add("session", Hashed(key.Session)).Add("agent", Hashed(key.Agent))
            .Add("call", Hashed(key.Call)).Add("shape", Hashed(key.Shape)).Add("route", Hashed(key.Route))));
        return ServerRequest.Write($"hooks/{step}", body.Utf8Json.ToArray());

        static string? Hashed(string? text) => text is null ? null : Sha256.Of(new JsonBuffer().String(text).Span).ToString();
    }

    private ServerRequest RequestToBegin(byte[] intent, BeginOptions options)
    {
        var workspace = options.Workspace ?? _options.Workspace ?? Paths.WorkingFolder ?? "";
        if (options.Hook is not { } key)
        {
            return ServerRequest.Write("operations", intent).With("workspace", workspace)
                .With("level-hint", options.LevelHint?.Word())
                .With("timeout", options.Timeout is { } timeout ? Duration.Format(timeout) : null);
        }

        var left = options.Timeout > ShortestWait ? options.Timeout.Value : ShortestWait;
        return HookRequest("begin", key, json => json.Name("event"u8).Value(intent)
            .Add("levelHint", options.LevelHint?.Word()).Add("workspace", workspace).Add("timeout", Duration.Format(left)));
    }

    /// <summary>An event or an intent as it is sent.</summary>
    private byte[] Sent(AuditEvent item)
    {
        EventTypes.RequireCallerType(item);
        var traced = item.Trace is null ? item.With(Member.Trace, Drafter.CurrentTrace) : item;
        return Payload.Of(json => SentEvent.WriteMembers(traced, Filter, json)).Utf8Json.ToArray();
    }

    private Task<bool> SendAsync(ServerRequest hookStep) =>
        _link.AskAsync(hookStep, answer => answer.GetProperty("done").GetBoolean(), CancellationToken.None);

    private bool MayStillBeAnswered(AwaitedConfirmation awaited) =>
        !_closed.IsCancellationRequested && _options.TimeProvider.GetUtcNow() < awaited.ExpiresAt;

    private void Warn(string message) => _output.Report($"sealbook: warning: {Filter.Redact(message)}");

    private async Task AskForStopAsync()
    {
        var request = ServerRequest.LongPoll(HttpMethod.Get, "stops").With("after", $"{_lastStop}");
        try
        {
            _lastStop = await _link.AskAsync(request, answer => answer.Integer("lastStop"), _closed.Token).ConfigureAwait(false);
            Watcher.ObserveStop(_lastStop);
        }
        catch (OperationCanceledException) when (_closed.IsCancellationRequested)
        {
            // Nobody watches a closed log.
        }
        catch (AuditException error) when (error.Code is ErrorCodes.Unauthenticated or ErrorCodes.TokenExpired)
        {
            // No stop could reach these actions any more.
            if (Watcher.StopAll())
            {
                Warn($"running actions are ended as by an emergency stop, because {error.Message}");
            }
        }
    }
}
