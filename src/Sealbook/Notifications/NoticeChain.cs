using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard.State;
using Sealbook.Reading;

namespace Sealbook.Notifications;

/// <summary>
/// Finds what there is to notify. The state names the last such record and each names the one before it, with its
/// leaf. So the cost does not depend on what else the log holds, and an edited folder cannot forge a notification.
/// </summary>
internal static class NoticeChain
{
    /// <summary>Those after <paramref name="seen"/>, oldest first, and why the oldest are missing if they are.</summary>
    /// <exception cref="AuditException">The log cannot be read.</exception>
    public static (List<Notification> Found, string? Gap) Read(LogSite site, string origin, RecordLink last, long seen)
    {
        List<Notification> found = [];
        string? gap = null;
        using var records = last.Seq > seen ? new LinkedRecords(site) : null;
        try
        {
            for (var link = last; link.Seq > seen;)
            {
                var line = records!.Read(link);
                var fields = new RecordFields(line);
                if (!fields.Has(Member.Guard))
                {
                    gap = $"notifications up to record {link.Seq} were not sent before retention removed them";
                    break;
                }

                found.Add(new Notification(origin, LinkedRecords.Flatten(line)));
                link = GuardNote.Of(fields).After!;
            }
        }
        catch (AuditException error) when (error.Code == ErrorCodes.LogDamaged)
        {
            gap = $"some notifications were not sent: {error.Message}";
        }

        found.Reverse();
        return (found, gap);
    }
}
