using System.Runtime.InteropServices;
using Sealbook.Platform;

namespace Sealbook.Cli.Platform;

/// <summary>
/// A standard descriptor, or a pipe to a child's. <c>System.Console</c> hides a closed pipe, and on first use
/// reconfigures the terminal that a recorded command is about to inherit.
/// </summary>
internal sealed partial class StandardStream(int descriptor) : ReadOnlyStream
{
    private const int BrokenPipe = 32;
    private const short Readable = 1;
    private const short Writable = 4;
    private const short FailedOrHungUp = 8 | 16;

    public static StandardStream In { get; } = new(0);

    public static StandardStream Out { get; } = new(1);

    public static StandardStream Error { get; } = new(2);

    public bool IsTerminal => IsATerminal(descriptor) == 1;

    /// <summary>Whether the reader has gone. What is written after that is dropped.</summary>
    public bool IsClosed { get; private set; }

    /// <summary>
    /// The same for a command with nothing to write, which would never learn of it. This asks about writing, since macOS
    /// reports no hang-up to a <c>poll</c> that asks for nothing.
    /// </summary>
    public bool HasLostItsReader => (EventsNow(Writable) & FailedOrHungUp) != 0;

    /// <summary>Whether a short write would return at once.</summary>
    public bool HasRoom => EventsNow(Writable) != 0;

    /// <summary>Whether it is a pipe with bytes in it.</summary>
    public bool HasUnreadInput =>
        (EventsNow(Readable) & Readable) != 0 && OpenFile.StampOf($"/dev/fd/{descriptor}") is { IsPipe: true };

    /// <summary>Whether a path is the system's name for stdout.</summary>
    public static bool NamesOutput(string path) => path == "/dev/stdout";

    public override int Read(Span<byte> buffer)
    {
        nint count;
        while ((count = ReadSome(descriptor, buffer, buffer.Length)) < 0)
        {
            WaitOrThrow(Readable, "read");
        }

        return (int)count;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty && !IsClosed)
        {
            var count = WriteSome(descriptor, buffer, buffer.Length);
            buffer = buffer[(int)Math.Max(count, 0)..];
            IsClosed = count < 0 && Libc.LastError == BrokenPipe;
            if (count < 0 && !IsClosed)
            {
                WaitOrThrow(Writable, "write");
            }
        }
    }

    private short EventsNow(short wanted)
    {
        var request = new PollRequest(descriptor, wanted, 0);
        return Poll(ref request, 1, 0) > 0 ? request.Happened : default;
    }

    // A parent such as Node.js hands over pipes that do not block.
    private void WaitOrThrow(short condition, string action)
    {
        if (Libc.LastError != Libc.Interrupted && Libc.LastError != Kernel.Current.WouldBlockError)
        {
            throw Libc.Failure(
                action,
                descriptor switch
                {
                    0 => "standard input",
                    1 => "standard output",
                    2 => "standard error",
                    _ => "a pipe",
                });
        }

        var request = new PollRequest(descriptor, condition, 0);
        _ = Poll(ref request, 1, -1);
    }

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    private static partial nint ReadSome(int descriptor, Span<byte> buffer, nint count);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint WriteSome(int descriptor, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest request, nuint count, int timeout);

    [LibraryImport("libc", EntryPoint = "isatty")]
    private static partial int IsATerminal(int descriptor);

    private readonly record struct PollRequest(int Descriptor, short Wanted, short Happened);
}
