namespace Sealbook.Platform;

/// <summary>Where Sealbook's files go by default, and how paths are compared.</summary>
internal static class Paths
{
    public static string DefaultLog => Path.Combine(HomeFolder.Own("XDG_DATA_HOME", ".local/share"), "log");

    public static string DefaultConfig => HomeFolder.Own("XDG_CONFIG_HOME", ".config");

    public static string DefaultState => HomeFolder.Own("XDG_STATE_HOME", ".local/state");

    /// <summary>Null when it has been deleted.</summary>
    public static string? WorkingFolder => Libc.RealPath(".");

    /// <summary>Every path that a user gives passes through here, so <c>~</c> means the same everywhere.</summary>
    public static string Absolute(string path) => path.Length == 0 || path.Contains('\0', StringComparison.Ordinal)
        ? throw AuditException.Invalid("a path may not be empty or hold a NUL character")
        : Path.TrimEndingDirectorySeparator(Path.GetFullPath(ExpandHome(path)));

    /// <summary>The path with links resolved as far as it exists.</summary>
    public static string Resolved(string path)
    {
        path = Absolute(path);
        return Libc.RealPath(path) ?? Path.Combine(Resolved(Disk.ParentOf(path)), Path.GetFileName(path));
    }

    public static bool IsInside(string path, string folder) =>
        (Resolved(path) + "/").StartsWith(Resolved(folder).TrimEnd('/') + "/", StringComparison.Ordinal);

    public static bool IsLink(string path) => new FileInfo(path).LinkTarget is not null;

    /// <summary>Whether a file system keeps a folder of this name for itself, at the top of a volume.</summary>
    public static bool IsVolumeFixture(string name) =>
        name is "lost+found" or ".fseventsd" or ".Spotlight-V100" or ".Trashes" or ".TemporaryItems";

    /// <summary>Throws unless a file could be created in this folder, after creating the folder if need be.</summary>
    public static void RequireCreatable(string folder)
    {
        if (OpenFile.StampOf(folder) is not { } found)
        {
            RequireCreatable(Disk.ParentOf(folder));
        }
        else if (found.IsRegularFile)
        {
            throw new IOException($"{folder} is a file, not a folder");
        }
        else if (Libc.Access(folder, Libc.ReadWriteAndEnter) != 0)
        {
            throw Libc.Failure("write in", folder);
        }
    }

    /// <inheritdoc cref="HomeFolder.Expand"/>
    public static string ExpandHome(string path) => HomeFolder.Expand(path);
}
