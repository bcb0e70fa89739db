using Sealbook.Platform;

namespace Sealbook.Cli.Platform;

/// <summary>Makes what this process inherited safe to write a log under.</summary>
internal static class ProcessSetUp
{
    /// <summary>The signals that this process ignores and that a child must not.</summary>
    public static int[] IgnoredHere { get; private set; } = [];

    public static void Apply()
    {
        // If stdout were closed, the log could be opened as descriptor 1, and output would land in it.
        int spare;
        while ((spare = Libc.Open("/dev/null", 2 | Kernel.Current.BaseFlags)) is >= 0 and <= 2)
        {
        }

        _ = Posix.Close(spare);

        // A file size limit must fail the write, like a full disk, and not kill the process in the middle of one.
        var wasIgnored = Posix.SetSignalAction(Posix.FileTooLarge, Posix.IgnoreAction) == Posix.IgnoreAction;
        IgnoredHere = wasIgnored ? [Posix.BrokenPipe] : [Posix.BrokenPipe, Posix.FileTooLarge];

        // While this is ignored, a child's exit status is thrown away.
        if (Posix.SetSignalAction(Posix.ChildEnded, Posix.DefaultAction) is var before and not Posix.IgnoreAction)
        {
            Posix.SetSignalAction(Posix.ChildEnded, before);
        }
    }
}
