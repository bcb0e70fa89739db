using Sealbook.Query.Indexing;

namespace Sealbook.Query;

/// <summary>For a process that both writes and queries.</summary>
public static class AuditLogOptionsExtensions
{
    /// <summary>
    /// Makes retention take what it removes out of the search index. Otherwise it deletes the index, and the next query
    /// builds it again.
    /// </summary>
    public static AuditLogOptions KeepIndexOnRetention(this AuditLogOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.UpdateIndex = IndexUpdater.Scrub;
        return options;
    }
}
