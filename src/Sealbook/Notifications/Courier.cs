using Sealbook.Format;
using Sealbook.Platform;
using Sealbook.Trust;

namespace Sealbook.Notifications;

/// <summary>
/// Delivers to one target, at least once: a notification is queued before progress passes it, and leaves the queue
/// only after the target has taken it. No attempt holds the commit lock.
/// </summary>
internal sealed class Courier(LogSite site, KnownLog known, Outbox outbox, Func<Task<RecordLink>> lastNotice)
{
    // Long enough to outlast a writer that is only looking whether anyone delivers.
    private static readonly TimeSpan LockPatience = TimeSpan.FromMilliseconds(200);

    /// <summary>Sends what is due. Returns when to try again, if a round of its own left anything.</summary>
    public async Task<DateTimeOffset?> DeliverAsync(Urgency urgency, CancellationToken cancellation)
    {
        DateTimeOffset? retryAt = null;

        // Whoever found the lock taken has left, so the log is looked at again after each release.
        while (true)
        {
            var last = await lastNotice().ConfigureAwait(false);
            if (urgency == Urgency.Routine && !outbox.IsDue(last, site.Now))
            {
                return retryAt;
            }

            if (await RoundAsync(last, urgency, cancellation).ConfigureAwait(false) is not { } progress)
            {
                return retryAt;
            }

            retryAt = progress.RetryAt;
            if (progress.Seen < last.Seq)
            {
                return retryAt;
            }

            urgency = Urgency.Routine;
        }
    }

    public Task<SendFailure?> SendAsync(Notification notification, CancellationToken cancellation) =>
        outbox.Target.Webhook is null
            ? CommandSender.SendAsync(outbox.Target, notification, cancellation)
            : WebhookSender.SendAsync(outbox.Target, known, notification, site.Now, cancellation);

    private async Task<Progress?> RoundAsync(RecordLink last, Urgency urgency, CancellationToken cancellation)
    {
        var isRoutine = urgency == Urgency.Routine;
        using var held = outbox.TryLock(isRoutine ? LockPatience : outbox.Target.Timeout);
        if (held is null || outbox.Read() is not { } before)
        {
            return null;
        }

        var (progress, gap) = Collect(before, last);
        if (!progress.MaySend(urgency, site.Now))
        {
            return progress;
        }

        var withRejected = !isRoutine || progress.IsRetryDue(site.Now);
        if (await SendAllAsync(withRejected, cancellation).ConfigureAwait(false) is { } failure)
        {
            progress = progress.Failed(failure, site.Now);
        }
        else if (!outbox.Entries.Exists(Outbox.WasRejected))
        {
            progress = new Progress(progress.Seen, Error: gap);
        }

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
                progress = progress with { Seen = last.Seq };
                outbox.Save(progress);
            }

            return (progress, gap);
        }
        catch (AuditException error)
        {
            // What is queued can still go, and may be the very news that the log is out of reach.
            return (progress, error.Message);
        }
    }

    /// <summary>Returns the last failure.</summary>
    private async Task<SendFailure?> SendAllAsync(bool withRejected, CancellationToken cancellation)
    {
        SendFailure? rejection = null;
        foreach (var entry in outbox.Entries.Where(entry => withRejected || !Outbox.WasRejected(entry)))
        {
            if (await TrySendAsync(entry, cancellation).ConfigureAwait(false) is not { } failure)
            {
                outbox.Remove(entry);
                continue;
            }

            if (!failure.IsRejection)
            {
                return failure;
            }

            outbox.MarkRejected(entry);
            rejection = failure;
        }

        return rejection;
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
            if (failure is null)
            {
                turn?.MarkDelivered();
            }

            return failure;
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return new SendFailure(error.Message, IsRejection: true);
        }
    }
}
