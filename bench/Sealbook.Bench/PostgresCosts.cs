using System.Globalization;
using Sealbook.Postgres;
using Sealbook.Postgres.Tests;
using Sealbook.Settings;

namespace Sealbook.Bench;

/// <summary>What one record takes in bytes and processor time, for sizing a fleet. It reads <c>/proc</c>.</summary>
internal static class PostgresCosts
{
    private static readonly AuditSettings PruneAtOnce = AuditSettings.Parse("retention.summarize_after_days = 0");

    public static void Run(Workbench bench, Cluster cluster, PostgresStore store)
    {
        foreach (var (callers, count) in (ReadOnlySpan<(int, int)>)[(1, 5_000), (16, 32_000), (256, 102_400)])
        {
            var events = SampleEvents.Parsed(count);
            using var log = store.Open($"cost-{callers}", bench.Options());
            Measure($"One record, with {callers} calling", count, cluster, () => Task.WhenAll(
                events.Chunk(count / callers).Select(share => Task.Run(async () =>
                {
                    foreach (var item in share)
                    {
                        await log.AppendAsync(item);
                    }
                }))).Wait());
        }

        var options = bench.Options(PruneAtOnce);
        (options.StartMaintenance, options.Diagnostics) = (() => { }, TextWriter.Null);
        using var pruned = store.Open("cost-256", options);
        Measure("Reducing one to a summary", 102_400, cluster, () => pruned.RetainAsync().Wait());
    }

    private static void Measure(string what, int count, Cluster cluster, Action work)
    {
        var before = Totals(cluster);
        work();
        var each = Totals(cluster).Zip(before, (now, then) => (now - then) / count).ToList();
        Report.Figure(
            what, $"{each[0]:0} us of CPU here, {each[1]:0} us in PostgreSQL; {each[2]:0} bytes of table, {each[3]:0} of WAL");
    }

    private static double[] Totals(Cluster cluster) =>
    [
        Environment.CpuUsage.TotalTime.TotalMicroseconds,
        ServerMicroseconds(cluster.ProcessId),
        Number(cluster.Sql("postgres", "select pg_total_relation_size('sealbook.chunks')")),
        Number(cluster.Sql("postgres", "select pg_current_wal_insert_lsn() - '0/0'")),
    ];

    // Fields 14 to 17 of proc(5): a process's own time, and that of its children which have ended, in hundredths of a second.
    private static double ServerMicroseconds(int server) =>
        File.ReadAllText($"/proc/{server}/task/{server}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Append($"{server}")
            .Select(StatOf)
            .Sum(stat => stat.Split(") ")[^1].Split(' ').Skip(11).Take(4).Sum(Number)) * 10_000;

    private static string StatOf(string process)
    {
        try
        {
            return File.ReadAllText($"/proc/{process}/stat");
        }
        catch (IOException)
        {
            // It has just ended, and counts among the server's children.
            return "";
        }
    }

    private static double Number(string? text) => double.Parse(text!, CultureInfo.InvariantCulture);
}
