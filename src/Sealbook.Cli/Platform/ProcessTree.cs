using System.Diagnostics;
using System.Globalization;
using Sealbook.Platform;

namespace Sealbook.Cli.Platform;

/// <summary>
/// A command and what it started. They share Sealbook's process group, so they are found through <c>/proc</c>. Without
/// it, the tree is the command alone.
/// </summary>
/// <param name="root">The command.</param>
/// <param name="pipes">Its stdin and stdout, by which a process of the group is known even after its parent has gone.</param>
internal sealed class ProcessTree(ChildProcess root, ChildPipes? pipes = null)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(25);

    // A process that runs as another user, or sleeps in the kernel, may never go.
    private static readonly TimeSpan KillPatience = TimeSpan.FromSeconds(2);

    // With its start time, an id cannot be taken for a later process's.
    private readonly HashSet<(int Id, string Started)> _members = [];
    private readonly string[] _pipeNames = [.. (pipes?.OwnEnds ?? []).Select(end => TargetOf("self", $"{end}")).OfType<string>()];
    private readonly Lock _gate = new();

    public ChildProcess Root => root;

    public void Signal(int signal)
    {
        lock (_gate)
        {
            Send(signal, Living());
        }
    }

    /// <summary>
    /// Asks them to end, and kills those that are left after the grace. False when all had already ended. A second caller
    /// waits for the first, and so does not cut the grace short.
    /// </summary>
    public bool End(TimeSpan grace, int signal = Posix.Terminate)
    {
        lock (_gate)
        {
            var living = Living();
            Send(signal, living);
            Outwait(living, grace);
            return living.Count > 0;
        }
    }

    private static void Send(int signal, List<int> ids) => ids.ForEach(id => _ = Posix.Kill(id, signal));

    /// <summary>What a descriptor stands for, such as <c>pipe:[1234]</c>.</summary>
    private static string? TargetOf(string process, string descriptor)
    {
        try
        {
            return new FileInfo($"/proc/{process}/fd/{descriptor}").LinkTarget;
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return null;
        }
    }

    private static Entry? Read(string name)
    {
        try
        {
            // The fields follow the program's name, which may hold anything.
            var stat = File.ReadAllText($"/proc/{name}/stat");
            var fields = stat[(stat.LastIndexOf(')') + 2)..].Split(' ');
            return fields[0] is "Z" or "X" ? null : new Entry(Number(name), Number(fields[1]), Number(fields[2]), fields[19]);
        }
        catch (Exception error) when (Disk.IsFailure(error) || error is ArgumentOutOfRangeException)
        {
            // It ended as it was being read.
            return null;
        }
    }

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private void Outwait(List<int> living, TimeSpan grace)
    {
        for (var clock = Stopwatch.StartNew(); living.Count > 0 && clock.Elapsed < grace + KillPatience; living = Living())
        {
            if (clock.Elapsed >= grace)
            {
                Send(Posix.KillNow, living);
            }

            Thread.Sleep(Pause);
        }
    }

    private bool IsMember(Entry entry) =>
        _members.Contains((entry.Id, entry.Started)) || (entry.Id == root.Id && !root.HasEnded) || HoldsPipe(entry);

    private bool HoldsPipe(Entry entry)
    {
        if (_pipeNames.Length == 0 || entry.Group != Posix.OwnGroup() || entry.Id == Environment.ProcessId)
        {
            return false;
        }

        try
        {
            return OpenFile.NamesIn($"/proc/{entry.Id}/fd").Any(name => _pipeNames.Contains(TargetOf($"{entry.Id}", name)));
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            // It has ended, or is another user's.
            return false;
        }
    }

    /// <summary>Parents first, so that a shell is told before it can go on to its next command.</summary>
    private List<int> Living()
    {
        if (!File.Exists("/proc/self/stat"))
        {
            return root.HasEnded ? [] : [root.Id];
        }

        var all = OpenFile.NamesIn("/proc").Where(name => name.All(char.IsAsciiDigit)).Select(Read).OfType<Entry>().ToList();
        var living = all.FindAll(IsMember);
        for (var i = 0; i < living.Count; i++)
        {
            _members.Add((living[i].Id, living[i].Started));
            living.AddRange(all.FindAll(entry => entry.Parent == living[i].Id && !living.Contains(entry)));
        }

        return living.ConvertAll(entry => entry.Id);
    }

    private sealed record Entry(int Id, int Parent, int Group, string Started);
}
