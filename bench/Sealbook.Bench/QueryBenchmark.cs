namespace Sealbook.Bench;

/// <summary>Queries and export as whole processes, against jq over the same lines and against a small log.</summary>
internal static class QueryBenchmark
{
    private const int SmallLog = 1000;

    public static void Run(Workbench bench)
    {
        Build(bench);
        Search(bench);
        Flatness(bench);
        Export(bench);
        Verify(bench);
    }

    private static string[] On(Workbench bench, string log, params string[] args) => [bench.Program, .. args, "--dir", log];

    private static string[] OnBig(Workbench bench, params string[] args) => On(bench, bench.BigLog, args);

    private static string IndexOf(Workbench bench) => Path.Combine(bench.BigLog, "cache", "index");

    private static void DeleteIndex(Workbench bench)
    {
        if (Directory.Exists(IndexOf(bench)))
        {
            Directory.Delete(IndexOf(bench), recursive: true);
        }
    }

    private static void Build(Workbench bench)
    {
        var peak = 0.0;
        var seconds = Report.Medians(3, () => bench.Seconds("jq", "-c", ".", bench.BigLogPlain), () =>
        {
            DeleteIndex(bench);
            var cost = bench.Measure(OnBig(bench, "list"));
            peak = Math.Max(peak, cost.PeakMegabytes);
            return cost.Seconds;
        });
        Report.AtLeast("Full index build", $"{seconds[1]:0.00} s", seconds[0] / seconds[1], "the speed of jq -c .", 1);
        Report.Memory("Index build", peak);
        Report.Figure("Index size", $"{new DirectoryInfo(IndexOf(bench)).GetFiles().Sum(file => file.Length) / 1048576.0:0} MB");
    }

    private static void Search(Workbench bench)
    {
        const string CountResults = "reduce inputs as $record ({}; .[$record.result] += 1)";
        var trace = SampleEvents.TraceOf(bench.Records / 3);
        var jq = Report.Medians(
            3,
            () => bench.Seconds("jq", "-c", $"select(.trace == \"{trace}\")", bench.BigLogPlain),
            () => bench.Seconds("jq", "-n", CountResults, bench.BigLogPlain),
            () => bench.Seconds(OnBig(bench, "list", "--search", $"file{bench.Records / 3}.cs")));
        var ours = Report.Medians(
            11, () => bench.Seconds(OnBig(bench, "list", "--trace", trace)), () => bench.Seconds(OnBig(bench, "stats")));
        Report.AtLeast("list --trace", $"{ours[0] * 1000:0.0} ms", jq[0] / ours[0], "the speed of jq", 50);
        Report.AtLeast("stats", $"{ours[1] * 1000:0.0} ms", jq[1] / ours[1], "the speed of jq", 10);
        Report.Ratio(
            "list --search, which reads every record",
            $"{jq[2]:0.00} s", jq[0] / jq[2], "the speed of jq");
    }

    private static void Flatness(Workbench bench)
    {
        var small = bench.Record(SampleEvents.WriteFile(bench.PathOf("few.jsonl"), SmallLog)).Log;
        string[][] queries =
        [
            ["tail"],
            ["list"],
            ["list", "--result", "failure"],
            ["list", "--trace", SampleEvents.TraceOf(500)],
        ];
        foreach (var query in queries)
        {
            var seconds = Report.Medians(
                21,
                () => bench.Seconds(On(bench, small, query)),
                () => bench.Seconds(OnBig(bench, query)));
            var name = $"{string.Join(' ', query.Take(2))} in the large log";
            Report.AtMost(name, $"{seconds[1] * 1000:0.0} ms", seconds[1] / seconds[0], $"a log of {SmallLog:N0}", 2);
        }
    }

    private static void Export(Workbench bench)
    {
        string[] formats = ["jsonl", "json", "csv", "ocsf"];
        foreach (var format in formats)
        {
            var cost = bench.Measure(OnBig(bench, "export", "--format", format));
            Report.Memory($"export --format {format} ({cost.Seconds:0.0} s)", cost.PeakMegabytes);
        }

        var (file, rows) = (bench.PathOf("bundle.txt"), bench.Records / 10);
        var writing = bench.Measure(OnBig(bench, "export", "--format", "bundle", "--limit", $"{rows}", "--output", file));
        var checking = bench.Measure(OnBig(bench, "verify", file));
        Report.Memory($"A bundle of {rows:N0} rows ({writing.Seconds:0.0} s)", writing.PeakMegabytes);
        Report.Memory($"verify of that bundle ({checking.Seconds:0.0} s)", checking.PeakMegabytes);
    }

    // It ends with no index, as the other benchmarks expect.
    private static void Verify(Workbench bench)
    {
        var verify = OnBig(bench, "verify");
        var warm = Report.Medians(3, () => bench.Seconds(verify))[0];
        Report.Memory("verify with an index", bench.Measure(verify).PeakMegabytes);
        DeleteIndex(bench);
        var bare = Report.Medians(3, () => bench.Seconds(verify))[0];
        Report.Ratio("verify with an index", $"{warm:0.00} s", warm / bare, "without one");
    }
}
