using System.ComponentModel;
using System.Runtime.InteropServices;
using System.Text;
using Sealbook.Platform;

namespace Sealbook.Cli.Platform;

/// <summary>
/// A process started as a shell would start it. <c>System.Diagnostics.Process</c> looks in the working folder before
/// <c>PATH</c>, leaves SIGPIPE ignored, and re-encodes arguments that are not UTF-8.
/// </summary>
internal sealed unsafe class ChildProcess
{
    private readonly int _pid;
    private volatile bool _hasEnded;

    private ChildProcess(int pid) => _pid = pid;

    public int Id => _pid;

    public bool HasEnded => _hasEnded;

    /// <summary>Starts a command that shares this process's environment and process group, and stdio but for the pipes.</summary>
    /// <exception cref="Win32Exception">It could not be started.</exception>
    public static ChildProcess Start(IReadOnlyList<byte[]> command, ChildPipes? pipes = null)
    {
        try
        {
            return Spawn(command, detached: false, pipes);
        }
        catch (Win32Exception error) when (error.NativeErrorCode == Posix.NotAProgram)
        {
            // A script with no #! line. The arguments stay arguments: none is parsed by the shell.
            return Spawn([.. Encode(["/bin/sh", "-c", "exec \"$@\"", "sh"]), .. command], detached: false, pipes);
        }
        finally
        {
            pipes?.CloseChildEnds();
        }
    }

    /// <summary>Starts a command that outlives this process, and holds none of its descriptors, so nobody waits for it.</summary>
    /// <param name="command">The program and its arguments.</param>
    /// <param name="variables">Each a <c>NAME=VALUE</c> that comes before this process's own environment.</param>
    public static void StartDetached(IReadOnlyList<string> command, string[] variables)
    {
        var child = Spawn(Encode(command), detached: true, variables: variables);
        new Thread(() => Posix.Wait(child._pid, out _, 0)) { IsBackground = true }.Start();
    }

    /// <summary>This process's last arguments as the bytes that it was given.</summary>
    public static IReadOnlyList<byte[]> OwnLastArguments(IReadOnlyList<string> decoded)
    {
        if (!OperatingSystem.IsLinux() || decoded.All(argument => Ascii.IsValid(argument)) || !File.Exists("/proc/self/cmdline"))
        {
            return Encode(decoded);
        }

        var line = File.ReadAllBytes("/proc/self/cmdline");
        var all = new List<byte[]>();
        foreach (var range in ((ReadOnlySpan<byte>)line.AsSpan(..^1)).Split((byte)0))
        {
            all.Add(line[range.Start.Value..range.End.Value]);
        }

        return all[^decoded.Count..];
    }

    /// <summary>Whether a start failed because there is no such program.</summary>
    public static bool WasNotFound(Win32Exception error) => error.NativeErrorCode == Libc.NoSuchFile;

    public void Signal(int signal)
    {
        if (!_hasEnded)
        {
            _ = Posix.Kill(_pid, signal);
        }
    }

    public Ending Wait()
    {
        int status;
        while (Posix.Wait(_pid, out status, 0) < 0)
        {
            if (Libc.LastError != Libc.Interrupted)
            {
                throw Libc.Failure("wait for", "the command");
            }
        }

        _hasEnded = true;
        return (status & 0x7F) is > 0 and var signal ? Ending.By(signal) : new Ending((status >> 8) & 0xFF, null);
    }

    private static List<byte[]> Encode(IReadOnlyList<string> command) => [.. command.Select(Encoding.UTF8.GetBytes)];

    private static ChildProcess Spawn(
        IReadOnlyList<byte[]> command, bool detached, ChildPipes? pipes = null, string[]? variables = null)
    {
        byte* attributes = Allocate(Posix.OpaqueSize), actions = Allocate(Posix.OpaqueSize), signals = Allocate(Posix.OpaqueSize);
        nint[] arguments = [.. command.Select(ToNative), 0];
        nint[] added = [.. Encode(variables ?? []).Select(ToNative)];
        Check(Posix.InitAttributes(attributes));
        Check(Posix.InitActions(actions));
        try
        {
            foreach (var signal in ProcessSetUp.IgnoredHere)
            {
                Check(Posix.AddSignal(signals, signal));
            }

            // glibc leaves its two internal signals, 32 and 33, ignored in the child, and will not add them to a set.
            if (OperatingSystem.IsLinux())
            {
                *(ulong*)signals |= 0b11UL << 31;
            }

            Check(Posix.SetDefaultSignals(attributes, signals));
            Check(Posix.SetFlags(attributes, (short)(Posix.SpawnResetsSignals | (detached ? Posix.SpawnStartsSession : 0))));
            if (detached)
            {
                InheritNoDescriptors(actions);
            }

            if (pipes is not null)
            {
                Check(Posix.AddDuplicate(actions, pipes.ChildEnds[0], 0));
                Check(Posix.AddDuplicate(actions, pipes.ChildEnds[1], 1));
            }

            fixed (nint* list = arguments, extended = added is [] ? null : EnvironmentAfter(added))
            {
                var environment = extended is null ? Posix.Environment : (nint)extended;
                Check(Posix.Spawn(out var pid, arguments[0], actions, attributes, list, environment));
                return new ChildProcess(pid);
            }
        }
        finally
        {
            _ = Posix.DestroyActions(actions);
            _ = Posix.DestroyAttributes(attributes);
            Array.ForEach(
                [.. arguments, .. added, (nint)attributes, (nint)actions, (nint)signals],
                memory => NativeMemory.Free((void*)memory));
        }
    }

    private static nint[] EnvironmentAfter(nint[] first)
    {
        List<nint> entries = [.. first];
        for (var entry = (nint*)Posix.Environment; *entry != 0; entry++)
        {
            entries.Add(*entry);
        }

        return [.. entries, 0];
    }

    private static void InheritNoDescriptors(byte* actions)
    {
        for (var standard = 0; standard <= 2; standard++)
        {
            Check(Posix.AddOpen(actions, standard, "/dev/null", 2, 0));
        }

        // Only Linux tolerates closing a descriptor that has gone by the time of the spawn.
        if (OperatingSystem.IsLinux())
        {
            foreach (var other in OpenFile.NamesIn("/proc/self/fd").Select(int.Parse).Where(descriptor => descriptor > 2))
            {
                Check(Posix.AddClose(actions, other));
            }
        }
    }

    private static byte* Allocate(int size) => (byte*)NativeMemory.AllocZeroed((nuint)size);

    private static nint ToNative(byte[] text)
    {
        var memory = Allocate(text.Length + 1);
        text.CopyTo(new Span<byte>(memory, text.Length));
        return (nint)memory;
    }

    private static void Check(int error)
    {
        if (error != 0)
        {
            throw new Win32Exception(error);
        }
    }
}
