using Sealbook.Drafting;
using Sealbook.Guard;
using Sealbook.Notifications;
using Sealbook.Port;
using Sealbook.Retention;
using Sealbook.Witnessing;
using Sealbook.Writing;

namespace Sealbook;

/// <summary>A sealed audit log, open for writing. This process holds its key, and others may write to it too.</summary>
public sealed partial class AuditLog : AuditWriter
{
    private readonly Backlog _backlog;
    private readonly GuardWatcher _watcher;
    private readonly MaintenanceScheduler _maintenance;
    private readonly Dispatcher? _dispatcher;
    private readonly WitnessScheduler? _witnesses;
    private ChainHead? _head;

    private AuditLog(LogSite site, LogWriter writer)
        : base(site.Live, site.Time, site.Output)
    {
        Site = site;
        Writer = writer;
        _backlog = new Backlog(site, CatchUpAsync, OnDegradedChanged);
        Committer = new GroupCommitter(writer, _backlog, site.Options.HasOneCaller);
        Committer.Starting += OnStarting;
        Committer.Committed += OnCommitted;
        _watcher = new GuardWatcher(PollAsync, Warn);
        Port = new LocalPort(Path, _backlog, _watcher);
        Guard = new AuditGuard(this);
        Notices = new NoticeFeed(site, Origin, Guard, _watcher.WatchLog, Callbacks);
        _maintenance = new MaintenanceScheduler(Path);
        _dispatcher = site.Settings.Notify.Count > 0 ? new Dispatcher(site, writer.Known, CatchUpAsync, Warn) : null;
        if (site.Settings.Witnesses.Any(witness => witness.Url is not null))
        {
            _witnesses = new WitnessScheduler(site, Warn);
            Committer.Committed += _ => _witnesses.NoteGrowth();
        }
    }

    /// <inheritdoc/>
    public override bool IsDegraded => Port.IsDegraded;

    /// <summary>The log's unique name, which its checkpoints and keys carry.</summary>
    public string Origin => Writer.Known.Origin;

    /// <inheritdoc/>
    public override AuditGuard Guard { get; }

    internal override LocalPort Port { get; }

    internal LogSite Site { get; }

    internal NoticeFeed Notices { get; }

    internal LogWriter Writer { get; }

    internal Policy Policy => Writer.Policies.Current;

    internal Drafter Drafter => Policy.Drafter;

    internal GroupCommitter Committer { get; }

    /// <summary>The number of records when this process last held the lock.</summary>
    internal long LastSeenSize { get; private set; }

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
    public override Task<Receipt> AppendAsync(AuditEvent item, CancellationToken cancellationToken = default) =>
        NoteAsync(item, cancellationToken);

    /// <inheritdoc/>
    public override Task<IReadOnlyList<Receipt>> AppendAsync(
        IEnumerable<AuditEvent> items,
        CancellationToken cancellationToken = default) =>
        NoteAsync(items, cancellationToken);

    /// <inheritdoc/>
    public override Task<Receipt> FinishAsync(string id, AuditEvent outcome) => FinishAnyAsync(id, outcome);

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

    /// <summary>The <c>seq</c> of the last stop. One that could not be written counts as coming after every record.</summary>
    internal Task<long> LastStopAsync() => Writer.UnwrittenStop.IsLeft
        ? Task.FromResult(LastSeenSize)
        : Committer.SubmitAsync(commit => commit.State.Guard.Holds.LastStop);

    /// <summary>Closes what has run out of time, and takes in what other processes have written.</summary>
    internal Task<bool> CatchUpAsync() => Committer.SubmitAsync(commit =>
    {
        commit.Sweep();
        return true;
    });

    private protected override void AskInConversation(Admission admission, CancellationToken ended)
    {
        if (admission.Question is { Tier: Tier.Two } question && Site.Options.Confirm is not null)
        {
            _ = Task.Run(() => AskHostAsync(question, ended), CancellationToken.None);
        }
    }

    // Whatever goes wrong here, the operation goes on waiting, and silence refuses it.
    private async Task AskHostAsync(PendingApproval question, CancellationToken ended)
    {
        try
        {
            if (await Site.Options.Confirm!(question, ended).ConfigureAwait(false) is { } answer)
            {
                await Guard.AnswerAsync(question.Id, answer, ConfirmationChannel.Inline, ended).ConfigureAwait(false);
            }
        }
        catch (Exception error) when (ended.IsCancellationRequested
            || error is AuditException { Code: ErrorCodes.ApprovalNotPending })
        {
            // Someone else ended the wait first.
        }
        catch (Exception error)
        {
            Warn($"the confirmation callback gave no answer: {error.Message}");
        }
    }

    private Task<bool> PollAsync()
    {
        if (Writer.UnwrittenStop.IsLeft)
        {
            _watcher.StopAll();
        }

        return CatchUpAsync();
    }

    // These run for every commit, on the thread that commits.
    private void OnStarting(Commit commit)
    {
        _head = commit.Head;
        LastSeenSize = _head.Size;
        _dispatcher?.Prepare(commit.State.Guard.LastNotice);
        Observe(commit.State);
    }

    private void OnCommitted(LogState state)
    {
        LastSeenSize = _head!.Size;
        Observe(state);
    }

    private void Observe(LogState state)
    {
        _watcher.Observe(state.Guard);
        Notices.Observe(state.Guard.LastNotice);
        _dispatcher?.Observe(state.Guard.LastNotice);
    }

    private void OnDegradedChanged(DegradedEventArgs status)
    {
        Announce(status);

        // The log cannot hold the start of a spell. Its end is a record, and is notified like any other.
        if (status is { IsDegraded: true, Dropped: 0 })
        {
            var notification = Notification.OfDegraded(Origin, Site.Now, Filter.Redact(status.Cause!.Message));
            Notices.Raise(notification);
            _dispatcher?.Send(notification);
        }
    }

    private protected override async Task CloseAsync()
    {
        await _maintenance.StopAsync().ConfigureAwait(false);
        await _backlog.CloseAsync().ConfigureAwait(false);
        var closed = Committer.CloseAsync();
        _watcher.Close();
        await closed.ConfigureAwait(false);
        _backlog.ReportUnwritten();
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
