using System.Diagnostics;
using System.Globalization;
using Sealbook.Platform;

namespace Sealbook.Cli.Platform;

/// <summary>
/// A command and what it started. They share Sealbook's process group, so they are found through <c>/proc</c>. Without
/// it, the tree is the command alone.
/// </summary>
internal sealed class ProcessTree(ChildProcess root)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(25);

    // A process that runs as another user, or sleeps in the kernel, may never go.
    private static readonly TimeSpan KillPatience = TimeSpan.FromSeconds(2);

    // With its start time, an id cannot be taken for a later process's.
    private readonly HashSet<(int Id, string Started)> _members = [];

    /// <summary>
    /// Asks them to end, and kills those that are left after the grace. False when the command had already ended.
    /// </summary>
    public bool End(TimeSpan grace)
    {
        var living = Living();
        if (living.Count == 0)
        {
            return false;
        }

        living.ForEach(id => _ = Posix.Kill(id, Posix.Terminate));
        for (var clock = Stopwatch.StartNew(); living.Count > 0 && clock.Elapsed < grace + KillPatience; living = Living())
        {
            if (clock.Elapsed >= grace)
            {
                living.ForEach(id => _ = Posix.Kill(id, Posix.KillNow));
            }

            Thread.Sleep(Pause);
        }

        return true;
    }

    private static Entry? Read(string name)
    {
        try
        {
            // The fields follow the program's name, which may hold anything.
            var stat = File.ReadAllText($"/proc/{name}/stat");
            var fields = stat[(stat.LastIndexOf(')') + 2)..].Split(' ');
            return fields[0] is "Z" or "X" ? null : new Entry(Number(name), Number(fields[1]), fields[19]);
        }
        catch (Exception error) when (Disk.IsFailure(error) || error is ArgumentOutOfRangeException)
        {
            // It ended as it was being read.
            return null;
        }
    }

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>Parents first, so that a shell is told before it can go on to its next command.</summary>
    private List<int> Living()
    {
        if (!File.Exists("/proc/self/stat"))
        {
            return root.HasEnded ? [] : [root.Id];
        }

        var all = OpenFile.NamesIn("/proc").Where(name => name.All(char.IsAsciiDigit)).Select(Read).OfType<Entry>().ToList();
        var living = all.FindAll(entry =>
            _members.Contains((entry.Id, entry.Started)) || (entry.Id == root.Id && !root.HasEnded));
        for (var i = 0; i < living.Count; i++)
        {
            _members.Add((living[i].Id, living[i].Started));
            living.AddRange(all.FindAll(entry => entry.Parent == living[i].Id && !living.Contains(entry)));
        }

        return living.ConvertAll(entry => entry.Id);
    }

    private sealed record Entry(int Id, int Parent, string Started);
}
