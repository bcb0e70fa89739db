using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Guard.Deciding;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Writing;

namespace Sealbook.Port;

/// <summary>
/// The side of the port that holds the key. A call is classified and redacted on its caller's thread, and decided under
/// the commit lock.
/// </summary>
/// <param name="path">The open log.</param>
/// <param name="backlog">Where outcomes wait while it is unwritable.</param>
/// <param name="watcher">What tells of answers and stops.</param>
/// <param name="caller">The server's client for whom it acts, if any.</param>
internal sealed class LocalPort(WritePath path, Backlog backlog, GuardWatcher watcher, Caller? caller = null) : ILogPort
{
    // What a line adds to its draft: the position, the id and the link.
    private const int LineOverhead = 200;

    public bool IsDegraded => backlog.IsDegraded;

    public BatchLimit BatchLimit => new(Math.Min(1024 * 1024, Site.Settings.Rotation.MaxBytes / 8), int.MaxValue);

    public GuardWatcher Watcher => watcher;

    private LogSite Site => path.Site;

    private Policy Policy => path.Writer.Policies.Current;

    /// <summary>The same log, with a client's mark on all that is added.</summary>
    public LocalPort For(Caller client) => new(path, backlog, watcher, client);

    public Task<Admission> BeginAsync(AuditEvent intent, BeginOptions options, CancellationToken cancellation)
    {
        var entry = Policy.Intent(
            intent, options.LevelHint, () => options.Workspace ?? Site.Options.Workspace ?? Paths.WorkingFolder);
        return BeginAsync(entry, options, cancellation);
    }

    public async Task<Admission> BeginAsync(Entry intent, BeginOptions options, CancellationToken cancellation)
    {
        try
        {
            var admission = await SubmitAsync(Admitting(intent, options), cancellation).ConfigureAwait(false);
            Decisions.Note(admission);
            return admission;
        }
        catch (RefusedException refusal)
        {
            Decisions.Note(refusal, Site.Output);
            throw;
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed && options.Hook is null
            && MayRunUnrecorded(intent))
        {
            if (!backlog.TryHoldIntent(intent with { Draft = intent.Draft.WithDefault(Member.At, Timestamp.Format(Site.Now)) }))
            {
                throw;
            }

            return new Admission(new Receipt(-1, intent.Draft.Id, RecordStatus.Buffered));
        }
    }

    public Task<Admission> WaitAsync(AwaitedConfirmation awaited, CancellationToken cancellation) =>
        WaitAsync(awaited.Id, TimeSpan.MaxValue, cancellation);

    /// <summary>The same for an operation that any process began, for no longer than <paramref name="patience"/>.</summary>
    public async Task<Admission> WaitAsync(string id, TimeSpan patience, CancellationToken cancellation)
    {
        using var watch = watcher.WatchRequest(id);
        var admission = await ResolveAsync(id, giveUp: null, cancellation).ConfigureAwait(false);
        if (admission.Awaited is not { } awaited)
        {
            return admission;
        }

        // The timer, not the clock, ends the wait, so that a clock set back cannot prolong it.
        var milliseconds = Math.Ceiling((awaited.ExpiresAt - Site.Now).TotalMilliseconds);
        var left = TimeSpan.FromMilliseconds(Math.Clamp(milliseconds, 0, int.MaxValue));
        using var either = CancellationTokenSource.CreateLinkedTokenSource(watch.Ended, cancellation);
        await Task.Delay(left < patience ? left : patience, Site.Time, either.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var hasLapsed = left <= patience && !either.IsCancellationRequested;
        return await ResolveAsync(id, hasLapsed ? Refusal.Silence : null, cancellation).ConfigureAwait(false);
    }

    public Task<bool> WithdrawAsync(string id) => AsOwnerAsync(id, commit => commit.Guard.Confirmations.Withdraw(id));

    public Func<Task<Receipt>> PrepareFinish(string id, AuditEvent outcome, bool isOwn)
    {
        var draft = Policy.Drafter.Outcome(id, outcome);
        return () => FinishOrHoldAsync(draft, mayBeLate: isOwn);
    }

    /// <summary>For a client, which holds an outcome itself while the log is unwritable.</summary>
    public Task<Receipt> FinishAsync(string id, AuditEvent outcome, bool mayBeLate) =>
        FinishAsync(Policy.Drafter.Outcome(id, outcome), mayBeLate);

    public async Task FinishAsync(HookKey key, AuditEvent call, AuditEvent outcome)
    {
        var pair = Policy.Pair(key, caller?.Via);
        outcome = outcome.With(Member.Result, Drafter.ResultOfOutcome(outcome));
        try
        {
            await SubmitAsync(commit => commit.GuardForOutcome.Hooks.Finish(pair, call, outcome)).ConfigureAwait(false);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed)
        {
            // The tool has run, and the hook will not live to try again.
            if (Policy.Event(HookCalls.Whole(call, outcome)) is { } whole)
            {
                Site.Output.ReportUnwritten(whole.Draft.ToFlatJson());
            }

            throw;
        }
    }

    public Task AbandonAsync(HookKey key, bool withSubagents, string reason)
    {
        var pair = Policy.Pair(key, caller?.Via);
        var stored = Policy.Drafter.Stored("reason", reason);
        return SubmitAsync(commit => commit.Guard.Hooks.Close(pair, withSubagents, stored));
    }

    public PreparedEvent Prepare(AuditEvent item) =>
        Policy.Event(item) is { } entry
            ? new(entry, LineOverhead + entry.Draft.Members.Length + entry.Draft.Body.Json.Length)
            : default;

    public Task<IReadOnlyList<Receipt>> NoteAsync(IReadOnlyList<PreparedEvent> events, CancellationToken cancellation) =>
        SubmitAsync<IReadOnlyList<Receipt>>(commit => [.. events.Select(item => Learn(commit, item))], cancellation);

    public Task<Receipt> NoteAsync(PreparedEvent item, CancellationToken cancellation) =>
        item.Content is null ? Task.FromResult(Receipt.Skipped) : SubmitAsync(commit => Learn(commit, item), cancellation);

    public Task NoteAsync(HookKey key, AuditEvent item)
    {
        var policy = Policy;
        var pair = policy.Pair(key, caller?.Via);
        var entry = policy.Event(item);
        return SubmitAsync(commit => commit.GuardUnder(policy).Hooks.Note(pair, entry));
    }

    public ValueTask<string?> TryHashAsync(JsonSlice result, bool asText)
    {
        var redactor = Policy.Drafter.Redactor;
        return new(asText ? redactor.HashText(result.Text()) : redactor.HashJson(result.Utf8()));
    }

    private static Receipt Learn(Commit commit, PreparedEvent item) =>
        item.Content is Entry entry ? commit.GuardUnder(entry.Policy).Learn(entry) : Receipt.Skipped;

    private Func<Commit, Admission> Admitting(Entry intent, BeginOptions options)
    {
        if (options.Hook is not { } key)
        {
            return commit => commit.GuardUnder(intent.Policy).Admit(intent, options.Timeout);
        }

        // A hook's deadline runs on while it waits for the lock.
        var pair = intent.Policy.Pair(key, caller?.Via);
        var asked = Site.Now;
        return commit =>
            commit.GuardUnder(intent.Policy).Hooks.Admit(pair, intent, options.Timeout - (commit.Now - asked).Duration());
    }

    private bool MayRunUnrecorded(Entry intent)
    {
        var isPlainRead = intent.Call is { IsRead: true, NeedsConfirmation: false, Refusal: null, Usd: null, Key: null };
        if (!isPlainRead || !intent.Policy.Settings.Record.AllowReadsWhenDegraded || path.Writer.UnwrittenStop.IsLeft)
        {
            return false;
        }

        return watcher.Holds is { } lastKnown && HoldDesk.RefusalOf(intent, lastKnown) is null;
    }

    private Task<Admission> ResolveAsync(string id, Refusal? giveUp, CancellationToken cancellation) =>
        AsOwnerAsync(id, commit => commit.Guard.Confirmations.Resolve(id, giveUp), cancellation);

    private async Task<Receipt> FinishOrHoldAsync(Draft outcome, bool mayBeLate)
    {
        try
        {
            return await FinishAsync(outcome, mayBeLate).ConfigureAwait(false);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed)
        {
            if (outcome.Id.Length < IdStart.WholeLength)
            {
                // By the time that it could be written, the start might mean another operation.
                Site.Output.ReportUnwritten(outcome.ToFlatJson());
                throw;
            }

            return new Receipt(-1, outcome.Id, backlog.HoldOutcome(outcome, error));
        }
    }

    private Task<Receipt> FinishAsync(Draft outcome, bool mayBeLate) => SubmitAsync(commit =>
    {
        var id = IdStart.OfOperation(outcome.Id, commit.State, caller);
        caller?.RequireOwnerOf(id, commit.State);
        var whole = id == outcome.Id ? outcome : outcome with { Id = id };
        return new Receipt(mayBeLate ? commit.GuardForOutcome.Report(whole) : commit.GuardForOutcome.Finish(whole), id);
    });

    private Task<T> AsOwnerAsync<T>(string id, Func<Commit, T> step, CancellationToken cancellation = default)
    {
        return SubmitAsync(caller is null ? step : CheckedStep, cancellation);

        T CheckedStep(Commit commit)
        {
            caller.RequireOwnerOf(id, commit.State);
            return step(commit);
        }
    }

    private Task<T> SubmitAsync<T>(Func<Commit, T> step, CancellationToken cancellation = default) =>
        path.Committer.SubmitAsync(caller, step, cancellation);

    private Task<bool> SubmitAsync(Action<Commit> step) => SubmitAsync(commit =>
    {
        step(commit);
        return true;
    });
}
