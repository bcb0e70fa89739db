using System.Globalization;
using Sealbook.Bench;

(string Name, Action<Workbench> Run)[] benchmarks =
[
    ("append", AppendBenchmark.Run),
    ("peers", PeerBenchmark.Run),
    ("size", SizeBenchmark.Run),
    ("stream", StreamBenchmark.Run),
    ("import", ImportBenchmark.Run),
    ("query", QueryBenchmark.Run),
    ("mcp", McpBenchmark.Run),
    ("hook", HookBenchmark.Run),
    ("server", ServerBenchmark.Run),
    ("postgres", PostgresBenchmark.Run),
    ("scale", ScaleBenchmark.Run),
];

var records = args is [_, "--records", var count, ..] ? int.Parse(count, CultureInfo.InvariantCulture) : 1_000_000;
var names = args.Skip(args is [_, "--records", ..] ? 3 : 1).ToList();
if (args.Length == 0 || names.Except(benchmarks.Select(benchmark => benchmark.Name)).Any())
{
    Console.Error.WriteLine(
        $"usage: scripts/bench [--records N] [{string.Join('|', benchmarks.Select(benchmark => benchmark.Name))}]...");
    return 2;
}

using var workbench = new Workbench(args[0], records);
Console.WriteLine(
    $"{Environment.ProcessorCount} cores, {records:N0} records, in {Path.GetTempPath()}. Each figure is a median.\n");
foreach (var (_, run) in benchmarks.Where(benchmark => names.Count == 0 || names.Contains(benchmark.Name)))
{
    try
    {
        run(workbench);
    }
    catch (Exception error)
    {
        // Left unhandled, it would end the process before its clusters and folders were removed.
        Console.Error.WriteLine(error);
        return 2;
    }
}

return Report.Missed == 0 ? 0 : 1;
