using System.Runtime.InteropServices;
using Sealbook.Platform;

namespace Sealbook.Cli.Platform;

/// <summary>Where this program is.</summary>
internal static unsafe partial class OwnProgram
{
    // AT_EXECFN: the path that the kernel was asked to run.
    private const nuint RequestedPath = 31;

    /// <summary>
    /// The path for others to start it by. A link outlives an upgrade, which the file behind it does not, so one is preferred:
    /// the one that it was started through, one on the search path, or the one beside a .NET tool's <c>.store</c>.
    /// </summary>
    public static string LastingPath => field ??= Links().FirstOrDefault(link => link != File && IsAt(link), File);

    private static string File =>
        field ??= Paths.Resolved(Environment.ProcessPath ?? throw new IOException("this program's own path is unknown"));

    public static bool IsAt(string path) => Path.IsPathRooted(path) && Path.Exists(path) && Paths.Resolved(path) == File;

    private static IEnumerable<string> Links()
    {
        if (AsInvoked() is { } invoked)
        {
            yield return invoked;
        }

        foreach (var folder in Programs.TrustedFolders.Append(File.Split("/.store/")[0]))
        {
            yield return Path.Combine(folder, "sealbook");
        }
    }

    private static string? AsInvoked()
    {
        var given = OperatingSystem.IsLinux() ? Marshal.PtrToStringUTF8(StartUpValue(RequestedPath)) : PathOnMac();
        if (given is null)
        {
            return null;
        }

        // These name it only for as long as this process lives.
        var path = Path.GetFullPath(given, WorkingFolderAsEntered());
        return path.StartsWith("/proc/", StringComparison.Ordinal) || path.StartsWith("/dev/fd/", StringComparison.Ordinal)
            ? null
            : path;
    }

    // The shell remembers the links that led there, and the system does not.
    private static string WorkingFolderAsEntered()
    {
        var actual = Paths.WorkingFolder ?? "/";
        var entered = Environment.GetEnvironmentVariable("PWD");
        return Path.IsPathRooted(entered) && Paths.Resolved(entered) == actual ? entered : actual;
    }

    private static string? PathOnMac()
    {
        var size = 4096u;
        var path = stackalloc byte[(int)size];
        return ExecutablePath(path, ref size) == 0 ? Marshal.PtrToStringUTF8((nint)path) : null;
    }

    [LibraryImport("libc", EntryPoint = "getauxval")]
    private static partial nint StartUpValue(nuint kind);

    [LibraryImport("libc", EntryPoint = "_NSGetExecutablePath")]
    private static partial int ExecutablePath(byte* path, ref uint size);
}
