using Sealbook.Format;
using Sealbook.Guard;
using Sealbook.Site;

namespace Sealbook.Notifications;

/// <summary>Raises <see cref="AuditGuard.Notified"/>. With no subscriber it reads nothing.</summary>
internal sealed class NoticeFeed(LogSite site, string origin, object sender, Func<IDisposable> watchLog, HostCallbacks callbacks)
{
    private readonly Lock _gate = new();
    private EventHandler<Notification>? _handlers;
    private IDisposable? _watch;
    private long? _seen;

    public void Subscribe(EventHandler<Notification>? handler)
    {
        lock (_gate)
        {
            _handlers += handler;
            if (_handlers is not null)
            {
                _watch ??= watchLog();
            }
        }
    }

    public void Unsubscribe(EventHandler<Notification>? handler)
    {
        lock (_gate)
        {
            _handlers -= handler;
            if (_handlers is null)
            {
                _watch?.Dispose();
                _watch = null;
            }
        }
    }

    /// <summary>Takes in durable state, on the thread that commits.</summary>
    public void Observe(RecordLink last)
    {
        if (_seen is { } seen && last.Seq > seen && _handlers is { } handlers)
        {
            Post(handlers, () => Read(last, seen));
        }

        _seen = last.Seq;
    }

    public void Raise(Notification notification) => Post(_handlers, () => [notification]);

    private void Post(EventHandler<Notification>? handlers, Func<List<Notification>> find) =>
        callbacks.Post(() => find().ForEach(notification =>
        {
            foreach (var handler in Delegate.EnumerateInvocationList(handlers))
            {
                callbacks.Run(() => handler(sender, notification));
            }
        }));

    private List<Notification> Read(RecordLink last, long seen)
    {
        var (found, gap) = NoticeChain.Read(site, origin, last, seen);
        if (gap is not null)
        {
            site.Warn(gap);
        }

        return found;
    }
}
