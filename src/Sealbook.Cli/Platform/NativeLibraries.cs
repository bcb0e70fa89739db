using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Sealbook.Cli.Platform;

/// <summary>
/// Lets the program be copied as one file. On Linux it carries its native libraries, and loads one from memory
/// when no copy lies beside it.
/// </summary>
internal static partial class NativeLibraries
{
    private const uint CloseOnExec = 1;

    private static readonly ConcurrentDictionary<string, string?> InMemory = [];

    public static void Register()
    {
        if (OperatingSystem.IsLinux())
        {
            NativeLibrary.SetDllImportResolver(typeof(NSec.Cryptography.Key).Assembly, Resolve);
            NativeLibrary.SetDllImportResolver(typeof(SQLitePCL.SQLite3Provider_e_sqlite3).Assembly, Resolve);
        }
    }

    // Each call must load the library anew: when two threads race to bind it, the runtime frees the loser's handle.
    // Zero leaves the search to the runtime.
    private static nint Resolve(string name, Assembly assembly, DllImportSearchPath? searchPath)
    {
        var file = name.StartsWith("lib", StringComparison.Ordinal) ? $"{name}.so" : $"lib{name}.so";
        return NativeLibrary.TryLoad(Path.Combine(AppContext.BaseDirectory, file), out var library)
            || (InMemory.GetOrAdd(file, CopyToMemory) is { } path && NativeLibrary.TryLoad(path, out library))
                ? library
                : 0;
    }

    // The descriptor stays open, since the loader knows a library by its path.
    private static string? CopyToMemory(string file)
    {
        using var content = typeof(NativeLibraries).Assembly.GetManifestResourceStream(file);
        var descriptor = content is null ? -1 : CreateMemoryFile(file, CloseOnExec);
        if (descriptor < 0)
        {
            return null;
        }

        using var copy = new FileStream(new SafeFileHandle(descriptor, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        try
        {
            content!.CopyTo(copy);
        }
        catch (ArgumentOutOfRangeException error)
        {
            // This is how .NET reports EFBIG.
            throw AuditException.WriteFailed(
                $"cannot load {file}, which is larger than this process's limit on file size; raise `ulimit -f`", error);
        }

        return $"/proc/self/fd/{descriptor}";
    }

    [LibraryImport("libc", EntryPoint = "memfd_create", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int CreateMemoryFile(string name, uint flags);
}
