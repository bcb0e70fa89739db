using Sealbook.Events;
using Sealbook.Redaction;
using Sealbook.Retention;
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
    private readonly Lock _gate = new();
    private ITimer? _retries;
    private Task? _closing;

    private AuditLog(LogSite site, LogWriter writer)
    {
        Site = site;
        Writer = writer;
        Filter = new SecretFilter(site.Settings.Redaction);
        Drafter = new Drafter(site.Settings, new Redactor(Filter, site.Settings.Redaction, writer.Known.Hasher), site.Time);
        _callbacks = new HostCallbacks(error =>
            site.Report($"sealbook: warning: an event handler threw: {Filter.Redact(error.Message)}"));
        _backlog = new Backlog(site, OnDegradedChanged);
        Committer = new GroupCommitter(writer, _backlog);
        _maintenance = new MaintenanceScheduler(this);
    }

    /// <summary>Raised when an outcome could not be written, and again for each one that finds the buffer full.</summary>
    public event EventHandler<DegradedEventArgs>? Degraded;

    /// <summary>Raised when every waiting outcome has been written.</summary>
    public event EventHandler<DegradedEventArgs>? Recovered;

    /// <summary>Whether outcomes wait in memory. Until they are written, new operations are refused.</summary>
    public bool IsDegraded => _backlog.Count > 0;

    /// <summary>The log's unique name, which its checkpoints and keys carry.</summary>
    public string Origin => Writer.Known.Origin;

    internal LogSite Site { get; }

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

    /// <summary>Records something that has already happened.</summary>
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

    /// <summary>Records an intent. Start the action only after this returns, and then finish the operation.</summary>
    /// <exception cref="AuditException">The action must not run.</exception>
    public async Task<Operation> BeginAsync(AuditEvent intent, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(intent);
        var draft = Drafter.Intent(intent);
        try
        {
            return new Operation(
                this,
                await Committer.SubmitAsync(commit => Add(commit, draft), cancellation: cancellationToken).ConfigureAwait(false));
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed && MayRunUnrecorded(intent))
        {
            if (!_backlog.TryHoldIntent(draft.WithDefault(Member.At, json => json.String(Json.Timestamp.Format(Site.Now)))))
            {
                throw;
            }

            return new Operation(this, new Receipt(-1, draft.Id, RecordStatus.Buffered));
        }
    }

    /// <summary>
    /// Records the outcome of an operation that any process began. If the log is unwritable, it waits in memory.
    /// </summary>
    /// <exception cref="AuditException">No such operation is open, or the outcome is invalid.</exception>
    public Task<Receipt> FinishAsync(string id, AuditEvent outcome)
    {
        ArgumentNullException.ThrowIfNull(outcome);
        var draft = Drafter.Outcome(CanonicalId(id), outcome);
        return WriteOutcomeAsync(
            draft,
            commit =>
            {
                var intent =
                    commit.State.Open.GetValueOrDefault(draft.Id)
                    ?? throw new AuditException(
                        ErrorCodes.OperationNotOpen,
                        $"operation {draft.Id} is not open: it was not begun in this log, or already has its outcome");
                var elapsed = Math.Max(0, (long)(commit.Now - intent.Time).TotalMilliseconds);
                return commit.AddOutcome(intent, draft.WithDefault(Member.DurationMs, json => json.Number(elapsed)));
            });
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
                writer.Write(log._maintenance.Review);
            }

            log._maintenance.Start();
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

    private static Receipt Add(Commit commit, Draft draft) => new(commit.Add(draft), draft.Id);

    private static string CanonicalId(string id) =>
        id.Trim().ToUpperInvariant() is { Length: 26 } upper && upper.All(char.IsAsciiLetterOrDigit)
            ? upper
            : throw AuditException.Invalid("an operation's id is the 26 characters that `begin` printed");

    private bool MayRunUnrecorded(AuditEvent intent) => Site.Settings.Record.AllowReadsWhenDegraded
        && intent is { Level: Level.Read, Tier: not (Tier.One or Tier.Two) } or { Level: null, Tier: Tier.None }
        && intent is { EffectiveTier: not (Tier.One or Tier.Two), AmountUsd: null, SessionKey: null };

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
        await Committer.CloseAsync().ConfigureAwait(false);
        if (_backlog.Count is > 0 and var left)
        {
            Site.Report(
                $"sealbook: {ErrorCodes.WriteFailed}: closing with {left:N0} unwritten, printed above; their operations "
                + "stay pending");
        }

        await _callbacks.DrainAsync().ConfigureAwait(false);
        _maintenance.Dispose();
        Writer.Dispose();
        Site.Dispose();
    }
}
