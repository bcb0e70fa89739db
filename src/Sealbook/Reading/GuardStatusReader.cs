using Sealbook.Guard;

namespace Sealbook.Reading;

/// <summary>Adds to the guard's status what the state alone does not hold.</summary>
internal static class GuardStatusReader
{
    /// <summary>An approver must see what was signed, so each intent is checked against the hash in its request.</summary>
    /// <exception cref="AuditException">The log cannot be read, or an intent has been changed.</exception>
    public static GuardStatus WithIntents(this GuardStatus status, LogSite site)
    {
        if (site.Live.Problem is { } problem)
        {
            status.AddWarning(problem);
        }

        if (status.HasWaiting)
        {
            using var records = new LinkedRecords(site);
            status.ReadIntents(link => LinkedRecords.Flatten(records.Read(link)));
        }

        return status;
    }
}
