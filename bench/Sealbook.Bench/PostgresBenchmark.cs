using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Sealbook.Postgres;
using Sealbook.Postgres.Tests;
using Sealbook.Query;

namespace Sealbook.Bench;

/// <summary>The PostgreSQL store on a throwaway cluster, against pgbench and against a smaller log.</summary>
internal sealed partial class PostgresBenchmark(Workbench bench, Cluster cluster, PostgresStore store)
{
    private const int RoundSeconds = 2;

    private static readonly AuditEvent[] Events = SampleEvents.Parsed(1024);

    private int _logs;

    private string Url => cluster.Url("postgres");

    public static void Run(Workbench bench)
    {
        using var cluster = new Cluster();
        using var store = new PostgresStore(cluster.Url("postgres"));
        var benchmark = new PostgresBenchmark(bench, cluster, store);
        benchmark.Appends();
        benchmark.Queries();
        PostgresCosts.Run(bench, cluster, store);
    }

    [GeneratedRegex(@"tps = ([\d.]+)")]
    private static partial Regex Rate();

    private void Appends()
    {
        Record(writers: 1, callers: 256);
        var length = cluster.Sql("postgres", "select max(start) / max(first_seq) from sealbook.chunks where segment = 1");
        cluster.Sql("postgres", "create table plain (id bigint generated always as identity primary key, line text)");
        File.WriteAllText(
            bench.PathOf("insert.sql"),
            $"insert into plain (line) values ('{new string('x', int.Parse(length!, CultureInfo.InvariantCulture))}')");
        var clients = ((int[])[1, 8, 16, 32, 64, 128, 256]).MaxBy(Pgbench);
        var rates = Report.Medians(
            3, () => Pgbench(clients), () => Record(1, 256), () => Record(3, 255), () => Pgbench(1), () => Record(1, 1));
        Report.Figure($"pgbench, one row of {length} bytes, at its best: {clients} clients", $"{rates[0]:N0} /s");
        Report.AtLeast("Append on PostgreSQL, 256 callers", $"{rates[1]:N0} /s", rates[1] / rates[0], "pgbench", 1);
        Report.Ratio("The same, spread over three writers", $"{rates[2]:N0} /s", rates[2] / rates[0], "pgbench");
        Report.Ratio("The same, 1 caller", $"{rates[4]:N0} /s", rates[4] / rates[3], "pgbench with 1 client");
    }

    // A count and not a time, which hundreds of clients would spend on signing in. Its rate leaves that out.
    private double Pgbench(int clients)
    {
        var each = Math.Min(8_000, 48_000 / clients);
        using var process = bench.Start(
            Cluster.Tool("pgbench"), "-n", "-M", "prepared", "-f", bench.PathOf("insert.sql"), "-c", $"{clients}",
            "-j", $"{Math.Min(clients, Environment.ProcessorCount)}", "-t", $"{each}", Url);
        return double.Parse(Rate().Match(process.StandardOutput.ReadToEnd()).Groups[1].Value, CultureInfo.InvariantCulture);
    }

    /// <summary>Each writer has its own head and anchor, as a server has, and so checks what the others add.</summary>
    private double Record(int writers, int callers)
    {
        var name = $"append-{_logs++}";
        var logs = Enumerable.Range(0, writers).Select(writer =>
        {
            var options = bench.Options();
            options.StateFolder = bench.PathOf($"state-{writer}");
            return store.Open(name, options);
        }).ToList();
        var started = Stopwatch.GetTimestamp();
        var counts = Task.WhenAll(Enumerable.Range(0, callers).Select(caller => Task.Run(async () =>
        {
            var count = 0;
            while (Stopwatch.GetElapsedTime(started).TotalSeconds < RoundSeconds)
            {
                await logs[caller % writers].AppendAsync(Events[(caller + count++) % Events.Length]);
            }

            return count;
        }))).Result;
        var rate = counts.Sum() / Stopwatch.GetElapsedTime(started).TotalSeconds;
        logs.ForEach(log => log.Dispose());
        return rate;
    }

    // In this process, since starting one and signing in would hide the query's own time.
    private void Queries()
    {
        var tenth = bench.Record(SampleEvents.WriteFile(bench.PathOf("tenth.jsonl"), bench.Records / 10)).Log;
        bench.Seconds(bench.Program, "copy", tenth, $"{Url}#small", "--backup");
        var copy = bench.Measure(bench.Program, "copy", bench.BigLog, $"{Url}#large", "--backup");
        Report.Memory($"copy to PostgreSQL, with both checks ({copy.Seconds:0.0} s)", copy.PeakMegabytes);
        var verify = bench.Measure(bench.Program, "verify", $"{Url}#large");
        Report.Memory($"verify on PostgreSQL ({verify.Seconds:0.0} s)", verify.PeakMegabytes);

        using LogReader small = store.OpenReader("small", bench.Options()), large = store.OpenReader("large", bench.Options());
        Seconds(small, RowFilter.Default);
        Report.Figure("Index build from PostgreSQL", $"{Seconds(large, RowFilter.Default):0.0} s");
        (string, string)[] queries = [("trace", SampleEvents.TraceOf(500)), ("result", "failure"), ("user", "telegram:1007")];
        foreach (var (name, value) in queries)
        {
            var filter = RowFilter.Parse([new(name, value)]);
            var seconds = Report.Medians(41, () => Seconds(small, filter), () => Seconds(large, filter));
            var ratio = seconds[1] / seconds[0];
            Report.AtMost($"A page by {name} on PostgreSQL", $"{seconds[1] * 1000:0.0} ms", ratio, "a tenth of the log", 2);
        }

        static double Seconds(LogReader reader, RowFilter filter)
        {
            var started = Stopwatch.GetTimestamp();
            return reader.List(filter).Total > 0
                ? Stopwatch.GetElapsedTime(started).TotalSeconds
                : throw new InvalidOperationException("the query found nothing");
        }
    }
}
