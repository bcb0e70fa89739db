using System.Text;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Guard.State;
using Sealbook.Writing;

namespace Sealbook;

public sealed partial class AuditLog
{
    internal override async Task<Operation> BeginAsync(AuditEvent intent, BeginOptions options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(intent);
        return await BeginAsync(Drafter.Intent(intent, options), options, cancellation).ConfigureAwait(false);
    }

    internal async Task<Operation> BeginAsync(Draft intent, BeginOptions options, CancellationToken cancellation)
    {
        var admission = await AdmitAsync(intent, options, cancellation).ConfigureAwait(false);
        if (admission.Request is not { } request)
        {
            return new Operation(this, admission.Intent);
        }

        options.Waiting?.Invoke(admission.Awaited!);
        using var asking = new CancellationTokenSource();
        if (request.Tier == Tier.Two && Site.Options.Confirm is not null)
        {
            var (question, ended) = (new PendingApproval(request, Encoding.UTF8.GetBytes(intent.ToFlatJson())), asking.Token);
            _ = Task.Run(() => AskHostAsync(question, ended), CancellationToken.None);
        }

        try
        {
            return await WaitAsync(intent.Id, cancellation).ConfigureAwait(false);
        }
        finally
        {
            _ = asking.CancelAsync();
        }
    }

    /// <summary>
    /// The first half of beginning. If the admission has a request, the action may run
    /// only once <see cref="PollAsync"/> or <see cref="WaitAsync"/>, in any process, has returned its operation.
    /// </summary>
    internal Task<Admission> AdmitAsync(AuditEvent intent, BeginOptions options, CancellationToken cancellation) =>
        AdmitAsync(Drafter.Intent(intent, options), options, cancellation);

    /// <summary>Null when it still waits after <paramref name="patience"/>. Cancelling this leaves it waiting too.</summary>
    /// <exception cref="AuditException">The action must not run.</exception>
    internal async Task<Operation?> PollAsync(string id, TimeSpan patience, CancellationToken cancellation)
    {
        id = CanonicalId(id);
        using var watch = Watcher.WatchRequest(id);
        var admission = await ResolveAsync(id, giveUp: null, cancellation).ConfigureAwait(false);
        if (admission.Request is { } request)
        {
            // The timer, not the clock, ends the wait, so that a clock set back cannot prolong it.
            var milliseconds = Math.Ceiling((request.ExpiresAt - Site.Now).TotalMilliseconds);
            var left = TimeSpan.FromMilliseconds(Math.Clamp(milliseconds, 0, int.MaxValue));
            using var either = CancellationTokenSource.CreateLinkedTokenSource(watch.Ended, cancellation);
            await Task.Delay(left < patience ? left : patience, Site.Time, either.Token)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var giveUp = left <= patience && !either.IsCancellationRequested ? Refusal.Silence : null;
            admission = await ResolveAsync(id, giveUp, cancellation).ConfigureAwait(false);
        }

        return admission.Request is null ? new Operation(this, admission.Intent) : null;
    }

    /// <summary>Waits until the answer or the deadline. Cancelling this closes the operation as <c>cancelled</c>.</summary>
    /// <exception cref="AuditException">The action must not run.</exception>
    internal async Task<Operation> WaitAsync(string id, CancellationToken cancellation)
    {
        try
        {
            Operation? operation;
            while ((operation = await PollAsync(id, TimeSpan.MaxValue, cancellation).ConfigureAwait(false)) is null)
            {
            }

            return operation;
        }
        catch (OperationCanceledException)
        {
            await Committer.SubmitAsync(commit => commit.Guard.Withdraw(CanonicalId(id)), false, CancellationToken.None)
                .ConfigureAwait(false);
            throw;
        }
    }

    private async Task<Admission> AdmitAsync(Draft intent, BeginOptions options, CancellationToken cancellation)
    {
        try
        {
            var admit = Caller.Marking(options.Caller, commit => commit.Guard.Admit(intent, options.Timeout));
            return await Committer.SubmitAsync(admit, false, cancellation).ConfigureAwait(false);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed && MayRunUnrecorded(intent, Watcher.Holds))
        {
            if (!_backlog.TryHoldIntent(intent.WithDefault(Member.At, json => json.String(Json.Timestamp.Format(Site.Now)))))
            {
                throw;
            }

            return new Admission(new Receipt(-1, intent.Id, RecordStatus.Buffered), null);
        }
    }

    private Task<Admission> ResolveAsync(string id, Refusal? giveUp, CancellationToken cancellation) =>
        Committer.SubmitAsync(commit => commit.Guard.Resolve(id, giveUp), false, cancellation);

    private bool MayRunUnrecorded(Draft intent, Holds? lastKnown) => Site.Settings.Record.AllowReadsWhenDegraded
        && intent.Call is { IsRead: true, NeedsConfirmation: false, Refusal: null, Usd: null, Key: null }
        && lastKnown is not null && Gatekeeper.HeldBy(lastKnown, intent) is null;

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
        catch (Exception error)
            when (ended.IsCancellationRequested || error is AuditException { Code: ErrorCodes.ApprovalNotPending })
        {
            // Someone else ended the wait first.
        }
        catch (Exception error)
        {
            Warn($"the confirmation callback gave no answer: {error.Message}");
        }
    }
}
