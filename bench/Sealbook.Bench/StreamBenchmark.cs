namespace Sealbook.Bench;

/// <summary>Whole processes over a large log, against jq over the same lines.</summary>
internal static class StreamBenchmark
{
    public static void Run(Workbench bench)
    {
        Record(bench);
        Verify(bench);
        Flatness(bench);
    }

    private static void Record(Workbench bench)
    {
        var peak = 0.0;
        var seconds = Report.Medians(3, () => bench.Seconds("jq", "-c", ".", bench.EventsFile), () =>
        {
            var (log, cost) = bench.Record(bench.EventsFile);
            Directory.Delete(log, recursive: true);
            peak = Math.Max(peak, cost.PeakMegabytes);
            return cost.Seconds;
        });
        Report.AtLeast("record from a file", $"{seconds[1]:0.00} s", seconds[0] / seconds[1], "the speed of jq -c .", 1.5);
        Report.Memory("record", peak);
    }

    private static void Verify(Workbench bench)
    {
        string[] verify = [bench.Program, "verify", "--dir", bench.BigLog];
        var seconds = Report.Medians(3, () => bench.Seconds("jq", "-c", ".", bench.BigLogPlain), () => bench.Seconds(verify));
        Report.AtLeast("verify", $"{seconds[1]:0.00} s", seconds[0] / seconds[1], "the speed of jq -c .", 6);
        Report.Memory("verify", bench.Measure(verify).PeakMegabytes);
    }

    private static void Flatness(Workbench bench)
    {
        var (empty, line) = (bench.NewFolder(), SampleEvents.Line(1));
        var seconds = Report.Medians(
            41,
            () => bench.SecondsWithInput(line, bench.Program, "record", "--dir", empty),
            () => bench.SecondsWithInput(line, bench.Program, "record", "--dir", bench.BigLog),
            () => bench.Seconds(bench.Program, "prove", "1", "--dir", empty),
            () => bench.Seconds(bench.Program, "prove", $"{bench.Records / 3}", "--dir", bench.BigLog));
        Report.AtMost(
            "One append to the large log, as a process",
            $"{seconds[1] * 1000:0.0} ms",
            seconds[1] / seconds[0],
            "an empty log",
            1.2);
        Report.Ratio(
            "prove in the large log, as a process",
            $"{seconds[3] * 1000:0.0} ms", seconds[3] / seconds[2], "an empty log");
    }
}
