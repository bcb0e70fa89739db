using Sealbook.Platform;

namespace Sealbook.Retention;

/// <summary>
/// Makes what retention removes from the log leave <c>cache/index</c> too. A mark is set before the swap and cleared
/// after the scrub, so a crash between them is made good by the next pass.
/// </summary>
internal sealed class IndexScrubber(LogSite site)
{
    public const string IndexFolderName = "index";

    private string Mark => Path.Combine(site.Store.CacheFolder, "scrub-pending");

    public void Expect() => site.Options.Disk.Publish(Mark, [], Path.Combine(site.Store.CacheFolder, "staging"));

    public void ScrubIfExpected()
    {
        if (OpenFile.StampOf(Mark) is null)
        {
            return;
        }

        var index = Path.Combine(site.Store.CacheFolder, IndexFolderName);
        if (Directory.Exists(index) && site.Options.UpdateIndex?.Invoke(site) != true)
        {
            site.Options.Disk.DeleteFolder(index);
            site.Options.Disk.SyncFolder(site.Store.CacheFolder);
        }

        site.Options.Disk.Delete(Mark);
    }
}
