using System.Reflection;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Sealbook.Cli;

/// <summary>
/// Lets the program be copied as one file. On Linux it carries its native libraries, and loads one from memory
/// when no copy lies beside it.
/// </summary>
internal static partial class NativeLibraries
{
    private const uint CloseOnExec = 1;

    private static readonly Dictionary<string, nint> Loaded = [];

    public static void Register()
    {
        if (OperatingSystem.IsLinux())
        {
            NativeLibrary.SetDllImportResolver(typeof(NSec.Cryptography.Key).Assembly, Resolve);
        }
    }

    private static nint Resolve(string name, Assembly assembly, DllImportSearchPath? searchPath)
    {
        var file = name.StartsWith("lib", StringComparison.Ordinal) ? $"{name}.so" : $"lib{name}.so";
        lock (Loaded)
        {
            if (!Loaded.TryGetValue(file, out var library))
            {
                Loaded[file] = library = NativeLibrary.TryLoad(Path.Combine(AppContext.BaseDirectory, file), out var beside)
                    ? beside
                    : FromMemory(file);
            }

            return library;
        }
    }

    // Zero leaves the search to the runtime. The descriptor stays open, since the loader knows a library by its path.
    private static nint FromMemory(string file)
    {
        using var content = typeof(NativeLibraries).Assembly.GetManifestResourceStream(file);
        var descriptor = content is null ? -1 : CreateMemoryFile(file, CloseOnExec);
        if (descriptor < 0)
        {
            return 0;
        }

        using (var copy = new FileStream(new SafeFileHandle(descriptor, ownsHandle: false), FileAccess.Write, bufferSize: 0))
        {
            content!.CopyTo(copy);
        }

        return NativeLibrary.TryLoad($"/proc/self/fd/{descriptor}", out var library) ? library : 0;
    }

    [LibraryImport("libc", EntryPoint = "memfd_create", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int CreateMemoryFile(string name, uint flags);
}
