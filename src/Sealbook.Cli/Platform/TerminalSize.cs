using System.Runtime.InteropServices;

namespace Sealbook.Cli.Platform;

internal static partial class TerminalSize
{
    private const int StandardOutput = 1;

    // TIOCGWINSZ, which fills in rows, then columns.
    private const uint LinuxRequest = 0x5413;
    private const uint MacRequest = 0x40087468;

    /// <summary>The width of the terminal on stdout, or null when it does not say.</summary>
    public static int? Columns
    {
        get
        {
            Span<ushort> size = stackalloc ushort[4];
            return Measure(size) == 0 && size[1] > 0 ? size[1] : null;
        }
    }

    private static int Measure(Span<ushort> size)
    {
        if (!OperatingSystem.IsMacOS())
        {
            return Control(StandardOutput, LinuxRequest, size);
        }

        return RuntimeInformation.ProcessArchitecture == Architecture.Arm64
            ? ControlOnStack(StandardOutput, MacRequest, 0, 0, 0, 0, 0, 0, size)
            : Control(StandardOutput, MacRequest, size);
    }

    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial int Control(int descriptor, nuint request, Span<ushort> size);

    // Apple's ARM processors pass variable arguments on the stack, which starts after eight registers.
    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial int ControlOnStack(
        int descriptor, nuint request, nint x2, nint x3, nint x4, nint x5, nint x6, nint x7, Span<ushort> size);
}
