using System.Text.Json;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Notifications;
using Sealbook.Redaction;
using Sealbook.Retention;
using Sealbook.Witnessing;
using Sealbook.Writing;

namespace Sealbook;

/// <summary>A sealed audit log, open for writing. This process holds its key, and others may write to it too.</summary>
public sealed partial class AuditLog : AuditWriter
{
    private readonly Backlog _backlog;
    private readonly MaintenanceScheduler _maintenance;
    private readonly Classifier _classifier;
    private readonly Dispatcher? _dispatcher;
    private readonly WitnessScheduler? _witnesses;
    private readonly Lock _gate = new();
    private ITimer? _retries;

    private AuditLog(LogSite site, LogWriter writer)
        : base(site.Settings, site.Time)
    {
        Site = site;
        Writer = writer;
        var hasher = writer.Known.Hasher;
        _classifier = new Classifier(site.Settings, hasher, site.Options.Workspace, Warn);
        Drafter = new Drafter(site.Settings, new Redactor(Filter, site.Settings.Redaction, hasher), _classifier, site.Time);
        _backlog = new Backlog(site, OnDegradedChanged);
        Committer = new GroupCommitter(writer, _backlog, site.Options.HasOneCaller);
        Committer.Starting += OnStarting;
        Committer.Committed += Observe;
        _maintenance = new MaintenanceScheduler(Path);
        Guard = new AuditGuard(this);
        Watcher = new GuardWatcher(CatchUpAsync, Warn);
        Notices = new NoticeFeed(this, Callbacks);
        _dispatcher = site.Settings.Notify.Count > 0 ? new Dispatcher(site, writer.Known, CatchUpAsync, Warn) : null;
        if (site.Settings.Witnesses.Any(witness => witness.Url is not null))
        {
            _witnesses = new WitnessScheduler(site, Warn);
            Committer.Committed += _ => _witnesses.NoteGrowth();
        }
    }

    /// <inheritdoc/>
    public override bool IsDegraded => _backlog.Count > 0;

    /// <summary>The log's unique name, which its checkpoints and keys carry.</summary>
    public string Origin => Writer.Known.Origin;

    /// <inheritdoc/>
    public override AuditGuard Guard { get; }

    internal LogSite Site { get; }

    internal override GuardWatcher Watcher { get; }

    internal NoticeFeed Notices { get; }

    internal LogWriter Writer { get; }

    internal Drafter Drafter { get; }

    internal GroupCommitter Committer { get; }

    private WritePath Path => new(Site, Writer, Committer);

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

    /// <inheritdoc/>
    public override Task<Receipt> AppendAsync(AuditEvent item, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(item);
        return Drafter.Event(item) is { } draft
            ? Committer.SubmitAsync(commit => Add(commit, draft), cancellation: cancellationToken)
            : Task.FromResult(Receipt.Skipped);
    }

    /// <inheritdoc/>
    public override Task<IReadOnlyList<Receipt>> AppendAsync(
        IEnumerable<AuditEvent> items,
        CancellationToken cancellationToken = default) =>
        AppendAsync(items.Select(Drafter.Event).ToList(), cancellationToken);

    /// <inheritdoc/>
    public override Task<Receipt> FinishAsync(string id, AuditEvent outcome)
    {
        ArgumentNullException.ThrowIfNull(outcome);
        var draft = Drafter.Outcome(CanonicalId(id), outcome);
        return WriteOutcomeAsync(draft, commit => Finish(commit, draft));
    }

    /// <summary>The keyed hash that the log stores with this text when it cuts it.</summary>
    public string Hash(string text) => Drafter.Redactor.HashText(text);

    /// <summary>The keyed hash that the log stores in place of these <c>params</c> when it captures only hashes.</summary>
    public string Hash(Payload parameters) => Drafter.Redactor.HashJson(parameters.Utf8Json);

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

    internal override Func<Task<Receipt>> PrepareOutcome(string id, AuditEvent outcome)
    {
        var draft = Drafter.Outcome(id, outcome);
        return () => WriteOutcomeAsync(draft);
    }

    internal override ValueTask<string?> TryHashAsync(JsonSlice result, bool asText) =>
        new(asText ? Hash(result.Text()) : Drafter.Redactor.HashJson(result.Utf8()));

    internal override void Report(string line) => Site.Report(line);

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
            if (status.IsDegraded && !IsClosing)
            {
                _retries ??= Site.Time.CreateTimer(_ => _ = RetryAsync(), null, RetryInterval, RetryInterval);
            }
            else if (!IsDegraded)
            {
                _retries?.Dispose();
                _retries = null;
            }
        }

        Announce(status);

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

    private protected override async Task CloseAsync()
    {
        _retries?.Dispose();
        await _maintenance.StopAsync().ConfigureAwait(false);
        await RetryAsync().ConfigureAwait(false);
        var closed = Committer.CloseAsync();
        Watcher.Close();
        await closed.ConfigureAwait(false);
        ReportUnwritten(_backlog.Count);
        await (_dispatcher?.CloseAsync() ?? Task.CompletedTask).ConfigureAwait(false);
        await (_witnesses?.StopAsync() ?? Task.CompletedTask).ConfigureAwait(false);
        await Callbacks.DrainAsync().ConfigureAwait(false);
        _dispatcher?.Dispose();
        _witnesses?.Dispose();
        _maintenance.Dispose();
        Writer.Dispose();
        Site.Dispose();
    }
}
