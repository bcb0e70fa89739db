using System.Security.Cryptography;
using System.Text;
using Sealbook.Platform;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Trust;

namespace Sealbook.Notifications;

/// <summary>
/// Every machine that writes a shared log queues each of its notifications. They take turns, and the one that delivers it
/// leaves a MAC for the others. Without the store, or with a mark that is not genuine, each sends it: twice is better than never.
/// </summary>
internal sealed class DeliveryTurn(ISharedMark mark, byte[] proof) : IDisposable
{
    public bool IsDelivered => CryptographicOperations.FixedTimeEquals(mark.Value, proof);

    /// <summary>Null when there is nobody to take turns with, or no way to.</summary>
    public static DeliveryTurn? Take(LogSite site, KnownLog known, Outbox outbox, Notification notification)
    {
        if (!site.Store.IsShared || notification.Seq is null)
        {
            return null;
        }

        byte[] Tag(string purpose) =>
            Sha256.Hmac(known.CacheKey, Encoding.UTF8.GetBytes($"{purpose} {outbox.Name} {notification.Seq} {notification.Id}"));

        try
        {
            var mark = site.Store.HoldMark(Tag("delivery"), 2 * outbox.Target.Timeout);
            return mark is null ? null : new DeliveryTurn(mark, Tag("delivered"));
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return null;
        }
    }

    public void MarkDelivered()
    {
        try
        {
            mark.Write(proof);
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            // Another machine sends it again, with the same id.
        }
    }

    public void Dispose() => mark.Dispose();
}
