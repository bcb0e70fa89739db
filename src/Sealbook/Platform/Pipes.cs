namespace Sealbook.Platform;

internal static class Pipes
{
    /// <summary>How many bytes a pipe takes in one piece (PIPE_BUF).</summary>
    public static int UnbrokenWrite => OperatingSystem.IsLinux() ? 4096 : 512;
}
