using Sealbook.Cli.Platform;
using Sealbook.Cli.Terminal;
using Sealbook.Platform;
using Sealbook.Storage.Files;

namespace Sealbook.Cli.Reading;

/// <summary>Writes a document to a sink, in pieces.</summary>
internal delegate T Document<T>(Action<ReadOnlySpan<byte>> sink);

/// <summary>Stdout, or a file that only its owner can read and that appears whole or not at all.</summary>
internal static class Destination
{
    public static bool IsStandardOutput(string? path) => path is null or "-" || StandardStream.NamesOutput(path);

    /// <summary>The path with its links resolved.</summary>
    /// <exception cref="AuditException">It is in the log folder, or where its archives are kept.</exception>
    public static string OutsideLog(string path, string logFolder) =>
        Paths.IsInside(path, logFolder) || Paths.IsInside(path, Path.Combine(logFolder, LogFolder.ArchivesName))
            ? throw AuditException.Invalid(
                $"--output {path} is inside the log folder, where it could replace the log; choose another place")
            : Paths.Resolved(path);

    public static T Write<T>(string? path, string logFolder, Document<T> document)
    {
        if (IsStandardOutput(path))
        {
            return document(Output.Write);
        }

        var target = OutsideLog(path!, logFolder);
        if (Directory.Exists(target) || !Directory.Exists(Disk.ParentOf(target)))
        {
            var cause = Directory.Exists(target) ? "it is a folder; name a file" : "its folder does not exist";
            throw AuditException.Invalid($"cannot write {path}: {cause}");
        }

        // A pipe or a device such as /dev/null must be written to, not replaced.
        if (OpenFile.StampOf(Paths.Absolute(path!)) is { IsRegularFile: false })
        {
            using var stream = new FileStream(
                Paths.Absolute(path!), FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            return document(stream.Write);
        }

        return Publish(target, document);
    }

    private static T Publish<T>(string path, Document<T> document)
    {
        using var staged = new StagedFile(Disk.Real, Disk.ParentOf(path));
        using var stops = StopRequests.BeforeEnding(() => File.Delete(staged.Path));
        var result = document(staged.Write);
        staged.Sync();
        staged.MoveTo(path);
        Disk.Real.SyncFolder(Disk.ParentOf(path));
        return result;
    }
}
