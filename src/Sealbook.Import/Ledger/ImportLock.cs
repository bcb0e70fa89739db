using Sealbook.Platform;
using Sealbook.Writing;

namespace Sealbook.Import.Ledger;

/// <summary>Makes imports into one log take turns. Other writers never wait for it.</summary>
internal sealed class ImportLock(FolderLock held) : IDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    public static async Task<ImportLock> TakeAsync(LogSite site, CancellationToken cancellation)
    {
        for (var attempt = 0; ; attempt++)
        {
            if (LogWriter.FailClosed(() => TryTake(site)) is { } taken)
            {
                return taken;
            }

            if (attempt == 0)
            {
                site.Report("sealbook: waiting for another import into this log to finish");
            }

            await Task.Delay(Pause, cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>Called under the commit lock. Anyone may delete the cache, and a second import could then start.</summary>
    public void RequireHeld()
    {
        if (!held.IsCurrent)
        {
            throw AuditException.WriteFailed("the log's cache was deleted during the import; run it again to add the rest");
        }
    }

    public void Dispose() => held.Dispose();

    private static ImportLock? TryTake(LogSite site)
    {
        var path = Path.Combine(site.Store.CacheFolder, "import");
        site.Store.EnsureCacheFolder(path);
        var folder = FolderLock.Open(path) ?? throw new DirectoryNotFoundException($"{path} is gone");
        var isHeld = false;
        try
        {
            isHeld = folder.TryEnter(TimeSpan.Zero);
            return isHeld ? new ImportLock(folder) : null;
        }
        finally
        {
            if (!isHeld)
            {
                folder.Dispose();
            }
        }
    }
}
