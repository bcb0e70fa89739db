using Sealbook.Guard.State;
using Sealbook.Platform;
using Sealbook.Trust;

namespace Sealbook.Notifications;

/// <summary>Why an attempt failed. A target that rejects one notification may still take the next.</summary>
internal sealed record SendFailure(string Reason, bool IsRejection = false);

/// <summary>
/// Delivers to one target, at least once: a notification is queued before progress passes it, and leaves the queue
/// only after the target has taken it. No attempt holds the commit lock.
/// </summary>
internal sealed class Courier(LogSite site, KnownLog known, Outbox outbox, Func<Task<RecordLink>> lastNotice)
{
    // Long enough to outlast a writer that is only looking whether anyone delivers.
    private static readonly TimeSpan LockPatience = TimeSpan.FromMilliseconds(200);

    /// <summary>Sends what is due. Returns when to try again, if a round of its own left anything.</summary>
    public async Task<DateTimeOffset?> DeliverAsync(bool ignoreBackoff, CancellationToken cancellation)
    {
        // Whoever found the lock taken has left, so the log is looked at again after each release.
        for (DateTimeOffset? retryAt = null; ; ignoreBackoff = false)
        {
            var last = await lastNotice().ConfigureAwait(false);
            if (!(ignoreBackoff || outbox.IsDue(last, site.Now))
                || await RoundAsync(last, ignoreBackoff, cancellation).ConfigureAwait(false) is not { } progress)
            {
                return retryAt;
            }

            retryAt = progress.RetryAt;
            if (progress.Seen < last.Seq)
            {
                return retryAt;
            }
        }
    }

    public Task<SendFailure?> SendAsync(Notification notification, CancellationToken cancellation) =>
        outbox.Target.Webhook is null
            ? CommandSender.SendAsync(outbox.Target, notification, cancellation)
            : WebhookSender.SendAsync(outbox.Target, known, notification, site.Now, cancellation);

    private async Task<Progress?> RoundAsync(RecordLink last, bool ignoreBackoff, CancellationToken cancellation)
    {
        using var held = outbox.TryLock(ignoreBackoff ? outbox.Target.Timeout : LockPatience);
        if (held is null || outbox.Read() is not { } before)
        {
            return null;
        }

        var (progress, gap) = Collect(before, last);
        var error = await SendAllAsync(ignoreBackoff || before.IsRetryDue(site.Now), cancellation).ConfigureAwait(false);
        progress = error is not null ? progress.Failed(error, site.Now)
            : outbox.Entries.Exists(Outbox.WasRejected) ? progress
            : new Progress(progress.Seen, Error: gap);
        outbox.Save(progress);
        return progress;
    }

    private (Progress Progress, string? Gap) Collect(Progress progress, RecordLink last)
    {
        try
        {
            var (found, gap) = NoticeChain.Read(site, known.Origin, last, progress.Seen);
            found.ForEach(notification => outbox.Add(notification, notification.Seq!.Value));
            if (last.Seq > progress.Seen)
            {
                outbox.Save(progress = progress with { Seen = last.Seq });
            }

            return (progress, gap);
        }
        catch (AuditException error)
        {
            // What is queued can still go, and may be the very news that the log is out of reach.
            return (progress, error.Message);
        }
    }

    private async Task<string?> SendAllAsync(bool withRejected, CancellationToken cancellation)
    {
        string? error = null;
        foreach (var entry in outbox.Entries.Where(entry => withRejected || !Outbox.WasRejected(entry)))
        {
            var failure = await TrySendAsync(entry, cancellation).ConfigureAwait(false);
            error = failure?.Reason ?? error;
            if (failure is null)
            {
                outbox.Remove(entry);
            }
            else if (failure.IsRejection)
            {
                outbox.MarkRejected(entry);
            }
            else
            {
                break;
            }
        }

        return error;
    }

    private async Task<SendFailure?> TrySendAsync(string entry, CancellationToken cancellation)
    {
        try
        {
            var notification = outbox.Load(entry);
            using var turn = DeliveryTurn.Take(site, known, outbox, notification);
            if (turn is { IsDelivered: true })
            {
                return null;
            }

            var failure = await SendAsync(notification, cancellation).ConfigureAwait(false);
            (failure is null ? turn : null)?.MarkDelivered();
            return failure;
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return new SendFailure(error.Message, IsRejection: true);
        }
    }
}
