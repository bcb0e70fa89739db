using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>
/// The steps that differ when <c>audit/</c> is a link or a mount, which no rename reaches. All run under the commit lock.
/// A segment is closed by a rename inside the log folder, so that closing stays one step, and is carried over afterwards.
/// </summary>
internal sealed class ArchiveVolume(LogFolder folder, Disk disk)
{
    /// <summary>A crash leaves the segment active, or closed and in transit.</summary>
    public void CloseInTransit(ArchiveName name)
    {
        disk.Rename(folder.Active, folder.TransitPathOf(name));
        disk.SyncFolder(folder.Root);
    }

    /// <summary>
    /// A crash leaves a segment in transit, in <c>audit/</c>, or whole in both. Repeating it finishes the move.
    /// </summary>
    public void Deliver()
    {
        foreach (var name in folder.InTransit())
        {
            // The writer that closed it may have died before that was durable, and it must not come back as the active file.
            disk.SyncFolder(folder.Root);
            var archive = Path.Combine(folder.EnsureSubfolder(disk, folder.Archives), name.ToString());
            if (OpenFile.StampOf(archive) is null && OpenFile.StampOf($"{archive}.gz") is null)
            {
                disk.MakeReadOnly(folder.TransitPathOf(name));
                disk.Move(folder.TransitPathOf(name), archive);
            }
            else
            {
                disk.SyncFolder(folder.Archives);
                disk.Delete(folder.TransitPathOf(name));
            }

            disk.SyncFolder(folder.Root);
        }
    }

    /// <summary>
    /// Empties <c>audit/</c> for a new log. The archives stay on their volume, in a subfolder, and a link to that is left at
    /// <paramref name="destination"/>. A crash leaves some moved. Repeating it moves the rest, since the link comes last.
    /// </summary>
    public void SetAside(string destination)
    {
        var quarantine = Disk.ParentOf(destination);
        var shelfName = $"{LogFolder.ShelfPrefix}{Path.GetFileName(quarantine)}-{Path.GetFileName(destination)}";
        var shelf = Path.Combine(folder.Archives, shelfName);
        var names = OpenFile.NamesIn(folder.Archives).FindAll(LogFolder.IsLogContent);
        if (names.Count == 0 && !Path.Exists(shelf))
        {
            return;
        }

        folder.EnsureSubfolder(disk, shelf);
        names.ForEach(name => disk.Rename(Path.Combine(folder.Archives, name), Path.Combine(shelf, name)));
        disk.SyncFolder(shelf);
        disk.SyncFolder(folder.Archives);
        disk.CreateLink(destination, Path.GetRelativePath(quarantine, shelf));
    }
}
