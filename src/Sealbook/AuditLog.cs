using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Notifications;
using Sealbook.Redaction;
using Sealbook.Retention;
using Sealbook.Witnessing;
using Sealbook.Writing;

namespace Sealbook;

/// <summary>
/// A sealed audit log, open for writing. It is safe to share between threads, and other processes may write to the
/// same folder. A write completes only when its record is signed and on disk.
/// </summary>
public sealed partial class AuditLog : IAsyncDisposable, IDisposable
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(10);

    private readonly Backlog _backlog;
    private readonly MaintenanceScheduler _maintenance;
    private readonly HostCallbacks _callbacks;
    private readonly Classifier _classifier;
    private readonly Dispatcher? _dispatcher;
    private readonly WitnessScheduler? _witnesses;
    private readonly Lock _gate = new();
    private ITimer? _retries;
    private Task? _closing;

    private AuditLog(LogSite site, LogWriter writer)
    {
        Site = site;
        Writer = writer;
        Filter = new SecretFilter(site.Settings.Redaction);
        var hasher = writer.Known.Hasher;
        _classifier = new Classifier(site.Settings, hasher, site.Options.Workspace, Warn);
        Drafter = new Drafter(site.Settings, new Redactor(Filter, site.Settings.Redaction, hasher), _classifier, site.Time);
        _callbacks = new HostCallbacks(error => Warn($"an event handler threw: {error.Message}"));
        _backlog = new Backlog(site, OnDegradedChanged);
        Committer = new GroupCommitter(writer, _backlog, site.Options.HasOneCaller);
        Committer.Starting += OnStarting;
        Committer.Committed += Observe;
        _maintenance = new MaintenanceScheduler(this);
        Guard = new AuditGuard(this);
        Watcher = new GuardWatcher(CatchUpAsync, Warn);
        Notices = new NoticeFeed(this, _callbacks);
        _dispatcher = site.Settings.Notify.Count > 0 ? new Dispatcher(site, writer.Known, CatchUpAsync, Warn) : null;
        if (site.Settings.Witnesses.Any(witness => witness.Url is not null))
        {
            _witnesses = new WitnessScheduler(site, Warn);
            Committer.Committed += _ => _witnesses.NoteGrowth();
        }
    }

    /// <summary>Raised when an outcome could not be written, and again for each one that finds the buffer full.</summary>
    public event EventHandler<DegradedEventArgs>? Degraded;

    /// <summary>Raised when every waiting outcome has been written.</summary>
    public event EventHandler<DegradedEventArgs>? Recovered;

    /// <summary>Whether outcomes wait in memory. Until they are written, new operations are refused.</summary>
    public bool IsDegraded => _backlog.Count > 0;

    /// <summary>The log's unique name, which its checkpoints and keys carry.</summary>
    public string Origin => Writer.Known.Origin;

    /// <summary>Session keys, approvals and the emergency stop.</summary>
    public AuditGuard Guard { get; }

    internal LogSite Site { get; }

    internal GuardWatcher Watcher { get; }

    internal NoticeFeed Notices { get; }

    internal LogWriter Writer { get; }

    internal SecretFilter Filter { get; }

    internal Drafter Drafter { get; }

    internal GroupCommitter Committer { get; }

    /// <summary>Opens the log in a folder. The first use creates it, and its key.</summary>
    /// <exception cref="AuditException">The settings are broken, or the log cannot be written.</exception>
    public static AuditLog Open(string folder, AuditLogOptions? options = null) =>
        Open(LogSite.ForWriting(folder, options), create: true);

    /// <inheritdoc cref="Open(string, AuditLogOptions?)"/>
    public static Task<AuditLog> OpenAsync(
        string folder,
        AuditLogOptions? options = null,
        CancellationToken cancellationToken = default) =>
        Task.Run(() => Open(folder, options), cancellationToken);

    /// <summary>Records something that has already happened. The guard learns from it, and refuses nothing.</summary>
    /// <exception cref="AuditException">The event is invalid, or could not be made durable.</exception>
    public Task<Receipt> AppendAsync(AuditEvent item, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(item);
        return Drafter.Event(item) is { } draft
            ? Committer.SubmitAsync(commit => Add(commit, draft), cancellation: cancellationToken)
            : Task.FromResult(Receipt.Skipped);
    }

    /// <summary>Records events in order, in one commit: all of them or none.</summary>
    /// <exception cref="AuditException">An event is invalid, or they could not be made durable.</exception>
    public Task<IReadOnlyList<Receipt>> AppendAsync(
        IEnumerable<AuditEvent> items,
        CancellationToken cancellationToken = default) =>
        AppendAsync(items.Select(Drafter.Event).ToList(), cancellationToken);

    /// <summary>
    /// Records the outcome of an operation that any process began. If the log is unwritable, it waits in memory.
    /// </summary>
    /// <exception cref="AuditException">No such operation is open, it was never approved, or the outcome is invalid.</exception>
    public Task<Receipt> FinishAsync(string id, AuditEvent outcome)
    {
        ArgumentNullException.ThrowIfNull(outcome);
        var draft = Drafter.Outcome(CanonicalId(id), outcome);
        return WriteOutcomeAsync(draft, commit => Finish(commit, draft));
    }

    /// <summary>The keyed hash that the log stores with this text when it cuts it.</summary>
    public string Hash(string text) => Drafter.Redactor.HashText(text);

    /// <summary>The keyed hash that the log stores in place of these <c>params</c> when it captures only hashes.</summary>
    public string Hash(Payload parameters) => Drafter.Redactor.HashJson(parameters.Utf8Json);

    /// <summary>Waits for the writes under way, tries once more to write waiting outcomes, and closes the log.</summary>
    public ValueTask DisposeAsync()
    {
        lock (_gate)
        {
            return new ValueTask(_closing ??= CloseAsync());
        }
    }

    /// <inheritdoc cref="DisposeAsync"/>
    public void Dispose() => DisposeAsync().AsTask().GetAwaiter().GetResult();

    /// <summary>Takes over the site. Without <paramref name="create"/>, a missing log is an error.</summary>
    internal static AuditLog Open(LogSite site, bool create, bool checkWritable = true)
    {
        LogWriter? writer = null;
        try
        {
            writer = LogWriter.Open(site, create);
            var log = new AuditLog(site, writer);
            if (checkWritable)
            {
                writer.Write(commit =>
                {
                    log.OnStarting(commit);
                    log._maintenance.Review(commit);
                });
            }

            log._maintenance.Start();
            log._witnesses?.Start();
            return log;
        }
        catch
        {
            writer?.Dispose();
            site.Dispose();
            throw;
        }
    }

    /// <summary>Records drafts in one commit. A null stands for a skipped event.</summary>
    internal Task<IReadOnlyList<Receipt>> AppendAsync(List<Draft?> drafts, CancellationToken cancellationToken) =>
        Committer.SubmitAsync<IReadOnlyList<Receipt>>(
            commit => drafts.ConvertAll(draft => draft is null ? Receipt.Skipped : Add(commit, draft)),
            cancellation: cancellationToken);

    internal async Task<Receipt> WriteOutcomeAsync(Draft outcome, Func<Commit, long>? add = null)
    {
        try
        {
            var seq = await Committer.SubmitAsync(add ?? (commit => Backlog.AddOutcome(commit, outcome))).ConfigureAwait(false);
            return new Receipt(seq, outcome.Id);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed)
        {
            return new Receipt(
                -1,
                outcome.Id,
                _backlog.HoldOutcome(outcome, error) ? RecordStatus.Buffered : RecordStatus.Dropped);
        }
    }

    /// <summary>Calls a host's handlers off the commit path. One that throws is reported and harms nothing.</summary>
    internal void Raise<T>(EventHandler<T>? handlers, T details)
    {
        foreach (var handler in Delegate.EnumerateInvocationList(handlers))
        {
            _callbacks.Post(() => handler(this, details));
        }
    }

    internal void Warn(string message) => Site.Report($"sealbook: warning: {Filter.Redact(message)}");

    internal static string CanonicalId(string id) =>
        id.Trim().ToUpperInvariant() is { Length: 26 } upper && upper.All(char.IsAsciiLetterOrDigit)
            ? upper
            : throw AuditException.Invalid("give the operation's whole id: the 26 characters that `begin` or `approvals` printed");

    /// <summary>Adds the outcome of an operation that must be open, and returns its <c>seq</c>.</summary>
    internal static long Finish(Commit commit, Draft outcome)
    {
        var intent = commit.State.Open.GetValueOrDefault(outcome.Id) ?? throw AuditException.NotOpen(outcome.Id);
        if (!commit.Guard.MayFinish(outcome))
        {
            throw new AuditException(
                ErrorCodes.ApprovalMissing,
                $"operation {outcome.Id} has not been approved, so it must not have run; finish it as cancelled");
        }

        var started = commit.State.Guard.Approvals.Approved.Find(outcome.Id)?.Answer?.At ?? intent.Time;
        var elapsed = Math.Max(0, (long)(commit.Now - started).TotalMilliseconds);
        return commit.Guard.Settle(intent, outcome.WithDefault(Member.DurationMs, json => json.Number(elapsed)));
    }

    internal static Receipt Add(Commit commit, Draft draft) =>
        new(draft.IsImported ? commit.Add(draft) : commit.Guard.Learn(draft), draft.Id);

    // Both of these run for every commit, on the thread that commits.
    private void OnStarting(Commit commit)
    {
        commit.Guard = new Gatekeeper(commit, Site.Settings.Guard, _classifier.Rules, Drafter);
        _dispatcher?.Prepare(commit.State.Guard.LastNotice);
        Observe(commit.State);
    }

    private void Observe(LogState state)
    {
        Watcher.Observe(state.Guard);
        Notices.Observe(state.Guard.LastNotice);
        _dispatcher?.Observe(state.Guard.LastNotice);
    }

    internal Task<bool> CatchUpAsync() => Committer.SubmitAsync(commit =>
    {
        commit.Guard.Sweep();
        return true;
    });

    private void OnDegradedChanged(DegradedEventArgs status)
    {
        lock (_gate)
        {
            if (status.IsDegraded && _closing is null)
            {
                _retries ??= Site.Time.CreateTimer(_ => _ = RetryAsync(), null, RetryInterval, RetryInterval);
            }
            else if (!IsDegraded)
            {
                _retries?.Dispose();
                _retries = null;
            }
        }

        Raise(status.IsDegraded ? Degraded : Recovered, status);

        // The log cannot hold the start of a spell. Its end is a record, and is notified like any other.
        if (status is { IsDegraded: true, Dropped: 0 })
        {
            var notification = Notification.OfDegraded(Origin, Site.Now, Filter.Redact(status.Cause!.Message));
            Notices.Raise(notification);
            _dispatcher?.Send(notification);
        }
    }

    // A failure needs no report of its own: the records stay in the backlog, and were printed as they entered it.
    private async Task RetryAsync()
    {
        if (IsDegraded)
        {
            await ((Task)Committer.SubmitAsync(_ => true)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task CloseAsync()
    {
        _retries?.Dispose();
        await _maintenance.StopAsync().ConfigureAwait(false);
        await RetryAsync().ConfigureAwait(false);
        var closed = Committer.CloseAsync();
        Watcher.Close();
        await closed.ConfigureAwait(false);
        if (_backlog.Count is > 0 and var left)
        {
            Site.Report(
                $"sealbook: {ErrorCodes.WriteFailed}: closing with {left:N0} unwritten, printed above; their operations "
                + "stay pending");
        }

        await (_dispatcher?.CloseAsync() ?? Task.CompletedTask).ConfigureAwait(false);
        await (_witnesses?.StopAsync() ?? Task.CompletedTask).ConfigureAwait(false);
        await _callbacks.DrainAsync().ConfigureAwait(false);
        _dispatcher?.Dispose();
        _witnesses?.Dispose();
        _maintenance.Dispose();
        Writer.Dispose();
        Site.Dispose();
    }
}
