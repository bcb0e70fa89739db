using System.Diagnostics;

namespace Sealbook.Bench;

/// <summary>The library's write path, with redaction, signing and fsync, against the floor.</summary>
internal static class AppendBenchmark
{
    private static readonly AuditEvent[] Events = SampleEvents.Parsed(1024);

    public static void Run(Workbench bench)
    {
        var rates = Report.Medians(
            11,
            () => Floor.PerSecond(bench),
            () => Appends(bench, 1),
            () => Appends(bench, 16),
            () => Appends(bench, 256));
        Report.Figure("Bare 520-byte append and fsync (the floor)", $"{rates[0]:N0} /s");
        Report.AtLeast("Append, 1 caller", $"{rates[1]:N0} /s", rates[1] / rates[0], "floor", 0.75);
        Report.Figure("Append, 16 callers", $"{$"{rates[2]:N0} /s",-20} {rates[2] / rates[0]:0.00} x floor");
        Report.AtLeast("Append, 256 callers", $"{rates[3]:N0} /s", rates[3] / rates[0], "floor", 25);
    }

    /// <summary>Runs callers for one round, each awaiting its step before the next, and returns the steps a second.</summary>
    public static double RateOf(int callers, Func<int, Task> step)
    {
        var started = Stopwatch.GetTimestamp();
        var counts = Task.WhenAll(Enumerable.Range(0, callers).Select(caller => Task.Run(async () =>
        {
            var count = 0;
            while (Stopwatch.GetElapsedTime(started) < Floor.Round)
            {
                await step(caller + count++);
            }

            return count;
        }))).Result;
        return counts.Sum() / Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    private static double Appends(Workbench bench, int callers)
    {
        using var log = AuditLog.Open(bench.NewFolder(), bench.Options());
        return RateOf(callers, number => log.AppendAsync(Events[number % Events.Length]));
    }
}
