using System.Diagnostics;
using Sealbook.Platform;

namespace Sealbook.Bench;

/// <summary>A bare append and fsync: the least that any durable log pays for a record.</summary>
internal static class Floor
{
    public static readonly TimeSpan Round = TimeSpan.FromMilliseconds(400);

    public static double PerSecond(Workbench bench)
    {
        var line = new byte[520];
        using var file = Disk.Real.Create(bench.NewFolder());
        return RateOf(_ =>
        {
            Disk.Real.Append(file, line);
            Disk.Real.Sync(file);
        });
    }

    /// <summary>Repeats a step for one round, and returns how many it did a second.</summary>
    public static double RateOf(Action<int> step)
    {
        var (started, count) = (Stopwatch.GetTimestamp(), 0);
        while (Stopwatch.GetElapsedTime(started) < Round)
        {
            step(count++);
        }

        return count / Stopwatch.GetElapsedTime(started).TotalSeconds;
    }
}
