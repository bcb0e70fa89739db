namespace Sealbook.Platform;

/// <summary>Where Sealbook's files go by default (the XDG base directories), and how paths are compared.</summary>
internal static class Paths
{
    public static string DefaultLog => Path.Combine(UserFolder("XDG_DATA_HOME", ".local/share"), "log");

    public static string DefaultConfig => UserFolder("XDG_CONFIG_HOME", ".config");

    public static string DefaultState => UserFolder("XDG_STATE_HOME", ".local/state");

    /// <summary>Null when it has been deleted.</summary>
    public static string? WorkingFolder => Libc.RealPath(".");

    public static string Absolute(string path) => path.Length == 0 || path.Contains('\0', StringComparison.Ordinal)
        ? throw AuditException.Invalid("a path may not be empty or hold a NUL character")
        : Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    /// <summary>The path with links resolved as far as it exists.</summary>
    public static string Resolved(string path)
    {
        path = Absolute(path);
        return Libc.RealPath(path) ?? Path.Combine(Resolved(Disk.ParentOf(path)), Path.GetFileName(path));
    }

    public static bool IsInside(string path, string folder) =>
        (Resolved(path) + "/").StartsWith(Resolved(folder).TrimEnd('/') + "/", StringComparison.Ordinal);

    /// <summary>Throws unless a file could be created in this folder, after creating the folder if need be.</summary>
    public static void RequireCreatable(string folder)
    {
        if (OpenFile.StampOf(folder) is not { } found)
        {
            RequireCreatable(Disk.ParentOf(folder));
        }
        else if (found.IsRegularFile || Libc.Access(folder, Libc.ReadWriteAndEnter) != 0)
        {
            throw found.IsRegularFile ? new IOException($"{folder} is a file, not a folder") : Libc.Failure("write in", folder);
        }
    }

    /// <summary>Expands a leading <c>~/</c>, as people write in settings.</summary>
    public static string ExpandHome(string path) =>
        path.StartsWith("~/", StringComparison.Ordinal) ? Path.Combine(Home(), path[2..]) : path;

    // The specification says to ignore a relative path, which would make the answer depend on the working folder.
    private static string UserFolder(string variable, string underHome) => Path.Combine(
        Environment.GetEnvironmentVariable(variable) is { } set && Path.IsPathRooted(set) ? set : Path.Combine(Home(), underHome),
        "sealbook");

    private static string Home() =>
        Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify) is var home
        && Path.IsPathRooted(home)
            ? home
            : throw AuditException.Invalid(
                "there is no home folder; set HOME, or XDG_CONFIG_HOME, XDG_STATE_HOME and XDG_DATA_HOME");
}
