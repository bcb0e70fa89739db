using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Trust;

namespace Sealbook.Notifications;

/// <summary>How one target stands.</summary>
/// <param name="Target">Its name, which holds no secret.</param>
/// <param name="Pending">The notifications that it has not taken.</param>
/// <param name="Progress">Its last failure and next retry.</param>
internal sealed record DeliveryStatus(string Target, int Pending, Progress Progress)
{
    public static List<DeliveryStatus> Of(LogSite site, KnownLog known, RecordLink last) =>
        Outbox.AllOf(site, known).ConvertAll(outbox =>
        {
            var progress = outbox.Read() ?? new Progress(last.Seq);
            var (unqueued, gap) = NoticeChain.Read(site, known.Origin, last, progress.Seen);
            var pending = outbox.Entries.Count + unqueued.Count(notification => outbox.Target.Wants(notification.Type));
            return new DeliveryStatus(outbox.Target.ToString(), pending, progress with { Error = progress.Error ?? gap });
        });

    public static JsonBuffer Write(DeliveryStatus status, JsonBuffer json) => json
        .Add("target", status.Target).Add("pending", status.Pending).Add("failures", status.Progress.Failures)
        .Add("error", status.Progress.Error).Add("retryAt", status.Progress.RetryAt)
        .Add("disabled", status.Progress.IsDisabled);
}
