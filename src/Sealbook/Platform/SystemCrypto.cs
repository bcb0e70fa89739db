using System.Runtime.InteropServices;

namespace Sealbook.Platform;

/// <summary>The system's library behind the framework's cryptography. A small Linux image may have none.</summary>
internal static class SystemCrypto
{
    private static readonly Lazy<bool> Installed = new(() => !OperatingSystem.IsLinux()
        || NativeLibrary.TryLoad("libssl.so.3", out _) || NativeLibrary.TryLoad("libssl.so.1.1", out _));

    /// <summary>Asking loads it. Without it, the framework's first call would end the process.</summary>
    public static bool IsInstalled => Installed.Value;
}
