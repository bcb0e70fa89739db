namespace Sealbook.Import;

/// <summary>Brings the audit logs of other agent runtimes into a Sealbook log.</summary>
public static class AuditLogImportExtensions
{
    /// <summary>
    /// Checks the sources against their own integrity data, and then records every event that the log does not have yet.
    /// An import that was cancelled or failed can be run again, and adds only the rest.
    /// </summary>
    /// <param name="log">The log to add to.</param>
    /// <param name="paths">Files, gzip archives and folders.</param>
    /// <param name="options">The runtime, its keys, and whether to go on in spite of damage.</param>
    /// <param name="cancellationToken">Stops the import between two commits.</param>
    /// <exception cref="AuditException">
    /// A source was altered (<see cref="ErrorCodes.SourceAltered"/>) or cannot be read, its keys match nothing, or the log
    /// cannot be written.
    /// </exception>
    public static Task<ImportReport> ImportAsync(
        this AuditLog log,
        IEnumerable<string> paths,
        ImportOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(log);
        ArgumentNullException.ThrowIfNull(paths);
        return Task.Run(
            () => ImportRun.RunAsync(log, CheckedSources.Check(paths, options ?? new(), cancellationToken), cancellationToken),
            cancellationToken);
    }
}
