namespace Sealbook.Bench;

/// <summary>Whole processes on a log ten times as long: what should stay flat, and what should grow in step.</summary>
internal static class ScaleBenchmark
{
    private const int Factor = 10;

    public static void Run(Workbench bench)
    {
        var (large, file) = (bench.NewFolder(), SampleEvents.WriteFile(bench.PathOf("many.jsonl"), bench.Records * Factor));
        var (small, tenth) = (bench.BigLog, $"the time at {bench.Records:N0}");
        Whole("record", bench.Measure(bench.Program, "record", file, "--dir", large));
        File.Delete(file);
        Whole("The rest of its compression", bench.Measure(bench.Program, "retain", "--dir", large));
        Linear("verify");
        Whole("Index build", bench.Measure(bench.Program, "list", "--dir", large));
        bench.Seconds(bench.Program, "list", "--dir", small);
        Linear("export");

        Flat("tail", "", "tail");
        Flat("prove", "", "prove", $"{bench.Records / 3}");
        Flat("list --trace", "", "list", "--trace", SampleEvents.TraceOf(bench.Records / 3));
        Flat("list --result", "", "list", "--result", "failure");
        Flat("Start and one append", SampleEvents.Line(1), "record");
        Directory.Delete(large, recursive: true);

        void Whole(string what, Cost cost) =>
            Report.Memory($"{what} at {bench.Records * Factor:N0} ({cost.Seconds:0.0} s)", cost.PeakMegabytes);

        void Linear(string command)
        {
            var before = Report.Medians(3, () => bench.Seconds(bench.Program, command, "--dir", small))[0];
            var cost = bench.Measure(bench.Program, command, "--dir", large);
            Whole(command, cost);
            Report.AtMost(
                $"{command}, ten times the records", $"{cost.Seconds:0.0} s", cost.Seconds / before, tenth, 1.3 * Factor);
        }

        void Flat(string what, string input, params string[] command)
        {
            var seconds = Report.Medians(
                31,
                () => bench.SecondsWithInput(input, [bench.Program, .. command, "--dir", small]),
                () => bench.SecondsWithInput(input, [bench.Program, .. command, "--dir", large]));
            Report.AtMost($"{what}, ten times the records", $"{seconds[1] * 1000:0.0} ms", seconds[1] / seconds[0], tenth, 1.5);
            Report.Memory(what, bench.MeasureWithInput(input, [bench.Program, .. command, "--dir", large]).PeakMegabytes);
        }
    }
}
