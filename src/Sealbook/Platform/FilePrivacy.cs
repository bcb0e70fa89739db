namespace Sealbook.Platform;

/// <summary>Who besides its owner can get at a file that holds a secret.</summary>
internal static class FilePrivacy
{
    private const UnixFileMode Group = UnixFileMode.GroupRead | UnixFileMode.GroupWrite | UnixFileMode.GroupExecute;
    private const UnixFileMode Others = UnixFileMode.OtherRead | UnixFileMode.OtherWrite | UnixFileMode.OtherExecute;

    /// <summary>False when there is no such file.</summary>
    public static bool IsExposed(string path, bool groupMayRead = false)
    {
        var forbidden = groupMayRead ? (Group | Others) & ~UnixFileMode.GroupRead : Group | Others;
        return File.Exists(path) && (File.GetUnixFileMode(path) & forbidden) != 0;
    }
}
