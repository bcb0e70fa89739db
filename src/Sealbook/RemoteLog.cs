using System.Text.Json;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Remote;
using Sealbook.Settings;
using Sealbook.Site;

namespace Sealbook;

/// <summary>
/// A log that <c>sealbook serve</c> keeps, so that this process holds no signing key. Secrets are hidden before anything
/// is sent. A request that is repeated is recorded once, and a server that cannot be reached blocks the action.
/// </summary>
public sealed class RemoteLog : AuditWriter
{
    /// <summary>The most events that a server takes in one request.</summary>
    internal const int LargestBatch = 1000;

    // A larger result is recorded by its size alone, and does not cross the network for the sake of a hash.
    private const int LargestHashedResult = 1024 * 1024;

    private readonly RemoteLogOptions _options;
    private readonly UnsentOutcomes _unsent;
    private readonly CancellationTokenSource _closed = new();
    private long _lastStop;

    /// <summary>Contacts nobody until the first call.</summary>
    /// <param name="server">Its address: <c>https</c>, or <c>http</c> on loopback.</param>
    /// <param name="token">One from <c>sealbook token create</c>.</param>
    /// <param name="options">The log's name, and more.</param>
    /// <exception cref="AuditException">The address or the token is malformed, or the settings are broken.</exception>
    public RemoteLog(Uri server, string token, RemoteLogOptions? options = null)
        : base(SettingsOf(options ??= new()), options.TimeProvider)
    {
        _options = options;
        Link = new ServerLink(server, token, options);
        Guard = new RemoteGuard(Link, Filter);
        Watcher = new GuardWatcher(AskForStopAsync, Warn);
        _unsent = new UnsentOutcomes(this, RetryInterval, Announce);
    }

    /// <inheritdoc/>
    public override bool IsDegraded => _unsent.Count > 0;

    /// <inheritdoc/>
    public override GuardControls Guard { get; }

    internal ServerLink Link { get; }

    internal override GuardWatcher Watcher { get; }

    internal string Workspace => _options.Workspace ?? Paths.WorkingFolder ?? "";

    /// <inheritdoc/>
    public override async Task<Receipt> AppendAsync(AuditEvent item, CancellationToken cancellationToken = default) =>
        (await AppendAsync([Prepare(item)], cancellationToken).ConfigureAwait(false))[0];

    /// <inheritdoc/>
    public override Task<IReadOnlyList<Receipt>> AppendAsync(
        IEnumerable<AuditEvent> items,
        CancellationToken cancellationToken = default) =>
        AppendAsync(items.Select(Prepare).ToList(), cancellationToken);

    /// <inheritdoc/>
    public override Task<Receipt> FinishAsync(string id, AuditEvent outcome)
    {
        ArgumentNullException.ThrowIfNull(outcome);
        return _unsent.SendAsync(Outgoing(CanonicalId(id), outcome, isOwn: false));
    }

    /// <summary>An event or an intent as it is sent.</summary>
    internal byte[] Prepare(AuditEvent item)
    {
        ArgumentNullException.ThrowIfNull(item);
        EventTypes.RequireCallerType(item);
        var traced = item.Trace is null ? item.With(Member.Trace, Writing.Drafter.CurrentTrace) : item;
        return Payload.Of(json => SentEvent.WriteMembers(traced, Filter, json)).Utf8Json.ToArray();
    }

    internal async Task<IReadOnlyList<Receipt>> AppendAsync(List<byte[]> events, CancellationToken cancellation)
    {
        await _unsent.FlushAsync().ConfigureAwait(false);
        var batch = events.Aggregate(new JsonBuffer().StartArray(), (json, item) => json.Value(item)).EndArray();
        return await Link.AskAsync(ServerRequest.Write("events", batch.ToArray()), ReadAll, cancellation).ConfigureAwait(false);

        Receipt[] ReadAll(JsonElement answer) => answer.GetArrayLength() == events.Count
            ? [.. answer.EnumerateArray().Select(Receipt.Read)]
            : throw new FormatException("it has another number of receipts");
    }

    internal override async Task<Operation> BeginAsync(AuditEvent intent, BeginOptions options, CancellationToken cancellation)
    {
        var request = ServerRequest.Write("operations", Prepare(intent))
            .With("workspace", options.Workspace ?? Workspace)
            .With("level-hint", options.LevelHint?.Word())
            .With("timeout", options.Timeout is { } timeout ? Duration.Format(timeout) : null);
        await _unsent.FlushAsync().ConfigureAwait(false);
        return new Operation(
            this, await RemoteAdmission.GetAsync(this, request, options.Waiting, cancellation).ConfigureAwait(false));
    }

    internal override Func<Task<Receipt>> PrepareOutcome(string id, AuditEvent outcome)
    {
        var outgoing = Outgoing(id, outcome, isOwn: true);
        return () => _unsent.SendAsync(outgoing);
    }

    internal override async ValueTask<string?> TryHashAsync(JsonSlice result, bool asText)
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
    internal Task<string> HashAsync(byte[] json, bool asText, bool isRepeatable)
    {
        var redacted = new JsonBuffer(json.Length);
        Redaction.UncutJson.Write(Filter, default, json, redacted);
        var request = new ServerRequest(HttpMethod.Post, "hash") { Body = redacted.ToArray(), IsRepeatable = isRepeatable };
        return Link.AskAsync(request.With("text", asText ? "true" : null), answer => answer.Text("hash"), CancellationToken.None);
    }

    internal override void Report(string line) => OperatorOutput.Print(_options.Diagnostics, line);

    private protected override async Task CloseAsync()
    {
        Watcher.Close();
        await _closed.CancelAsync().ConfigureAwait(false);
        await _unsent.CloseAsync().ConfigureAwait(false);
        ReportUnwritten(_unsent.Count);
        await Link.DisposeAsync().ConfigureAwait(false);
        await Callbacks.DrainAsync().ConfigureAwait(false);
    }

    private static AuditSettings SettingsOf(RemoteLogOptions options)
    {
        try
        {
            var file = options.Settings is null
                ? SettingsSource.FindFile(options.SettingsFile, Paths.Absolute(Paths.DefaultConfig), onlyReads: false)
                : null;
            return SettingsSource.Load(file, options.Settings);
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            throw new AuditException(ErrorCodes.SettingsInvalid, error.Message, error);
        }
    }

    private UnsentOutcome Outgoing(string id, AuditEvent outcome, bool isOwn)
    {
        var result = Writing.Drafter.ResultOfOutcome(outcome);
        var json = Payload.Of(members => SentEvent.WriteMembers(outcome.With(Member.Result, result), Filter, members));
        var request = ServerRequest.Write($"operations/{id}/finish", json.Utf8Json.ToArray());
        return new UnsentOutcome(id, request.With("late", isOwn ? "true" : null), isOwn);
    }

    private async Task AskForStopAsync()
    {
        var request = ServerRequest.LongPoll(HttpMethod.Get, "stops").With("after", $"{_lastStop}");
        try
        {
            _lastStop = await Link.AskAsync(request, answer => answer.Integer("lastStop"), _closed.Token).ConfigureAwait(false);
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
