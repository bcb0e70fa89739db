namespace Sealbook.Cli.Platform;

/// <summary>How a process ended: with an exit status, or by a signal.</summary>
internal readonly record struct Ending(int Status, int? Signal)
{
    /// <summary>How a program in a pipeline ends when the next one stops reading.</summary>
    public static Ending ReaderGone => By(Posix.BrokenPipe);

    /// <summary>Whether a person or a supervisor asked it to stop, as against a crash or a kill.</summary>
    public bool WasAskedToStop => Signal is Posix.Hangup or Posix.Interrupt or Posix.Terminate;

    public static Ending By(int signal) => new(ExitCode.Signalled + signal, signal);
}
