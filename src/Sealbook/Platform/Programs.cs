namespace Sealbook.Platform;

/// <summary>Finds the file that a program's name stands for.</summary>
internal static class Programs
{
    private const UnixFileMode Executable = UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    /// <summary>The search path, less what depends on the working folder, which an agent can write to.</summary>
    public static IEnumerable<string> TrustedFolders => Folders.Where(Path.IsPathRooted);

    private static string[] Folders => (Environment.GetEnvironmentVariable("PATH") ?? "/usr/bin:/bin").Split(Path.PathSeparator);

    /// <summary>The file that a shell would run, or null when there is none.</summary>
    public static string? Find(string program) => FindIn(IsPath(program) ? [""] : Folders, program);

    /// <summary>The full path of a program to run unattended, or null when a bare name is in no trusted folder.</summary>
    public static string? FindTrusted(string program) =>
        IsPath(program) ? Paths.Absolute(program) : FindIn(TrustedFolders, program);

    /// <summary>Whether it says where the program is, so that no folder is searched.</summary>
    public static bool IsPath(string program) => program.Contains('/', StringComparison.Ordinal);

    private static string? FindIn(IEnumerable<string> folders, string program) => folders
        .Select(folder => Path.Combine(folder, program))
        .FirstOrDefault(path => File.Exists(path) && (File.GetUnixFileMode(path) & Executable) != 0);
}
