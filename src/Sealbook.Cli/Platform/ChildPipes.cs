using Sealbook.Platform;

namespace Sealbook.Cli.Platform;

/// <summary>A pipe to a child's stdin and one from its stdout. No other child inherits them.</summary>
internal sealed unsafe class ChildPipes
{
    private readonly (int Read, int Write) _input = Create();
    private readonly (int Read, int Write) _output = Create();

    public StandardStream Input => field ??= new StandardStream(_input.Write);

    public StandardStream Output => field ??= new StandardStream(_output.Read);

    /// <summary>What become the child's descriptors 0 and 1.</summary>
    public int[] ChildEnds => [_input.Read, _output.Write];

    /// <summary>This process's ends.</summary>
    public int[] OwnEnds => [_input.Write, _output.Read];

    /// <summary>Until this process lets go of them, neither side can see the other's end.</summary>
    public void CloseChildEnds() => Array.ForEach(ChildEnds, end => _ = Posix.Close(end));

    public void CloseInput() => _ = Posix.Close(_input.Write);

    private static (int Read, int Write) Create()
    {
        var ends = stackalloc int[2];
        return Posix.Pipe(ends) == 0 && Posix.Control(ends[0], Posix.CloseOnExec) == 0
            && Posix.Control(ends[1], Posix.CloseOnExec) == 0
            ? (ends[0], ends[1])
            : throw Libc.Failure("create", "a pipe");
    }
}
