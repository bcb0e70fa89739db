using System.Security.Cryptography;
using System.Text;

namespace Sealbook.Bench;

/// <summary>Imports the shapes that need the most memory, each into a new log and then again.</summary>
internal static class ImportBenchmark
{
    private const string Time = "2026-03-02T09:14:57.059Z";

    public static void Run(Workbench bench)
    {
        var numbers = Enumerable.Range(0, bench.Records);
        Import(bench, "OwliaBot", numbers.SelectMany(number => new[] { Opening(number), Closing(number) }));
        Import(bench, "OwliaBot, all open at once", numbers.Select(Opening).Concat(numbers.Select(Closing)));
        Import(bench, "ZeroClaw", Chained(numbers));
        Import(bench, "Agent World, one array", ["{\"records\":[", .. numbers.Select(WorldEvent), "],\"meta\":{}}"]);
    }

    private static void Import(Workbench bench, string shape, IEnumerable<string> lines)
    {
        var (source, log) = (bench.PathOf("source.json"), bench.NewFolder());
        File.WriteAllLines(source, lines);
        var jq = bench.Seconds("jq", "-c", ".", source);
        var first = bench.Measure(bench.Program, "import", source, "--dir", log);
        bench.Seconds(bench.Program, "retain", "--dir", log);
        var again = bench.Measure(bench.Program, "import", source, "--dir", log);
        Report.Figure(
            $"import {shape}",
            $"{$"{first.Seconds:0.0} s",-20} {jq / first.Seconds:0.00} x the speed of jq -c .; again {again.Seconds:0.0} s");
        Report.Memory($"import {shape}", Math.Max(first.PeakMegabytes, again.PeakMegabytes));
        File.Delete(source);
    }

    private static string Opening(int number) => Payload.Of(json => json
        .Add("id", $"01K{number:D23}").Add("ts", Time).Add("version", 1).Add("result", "pending").Add("tool", "edit_file")
        .Add("tier", 3).Add("effectiveTier", 3).Add("securityLevel", "write").Add("user", $"telegram:{number % 50}")
        .Add("channel", "telegram").Name("params").StartObject().Add("path", $"notes/{number}.md").EndObject()).ToString();

    private static string Closing(int number) =>
        $$"""{"_finalize":"01K{{number:D23}}","ts":"{{Time}}","result":"success","duration":{{number % 900}}}""";

    private static string WorldEvent(int number) => (number == 0 ? "" : ",") + Payload.Of(json => json
        .Add("time", number).Add("kind", "ModuleCallFailed").Add("module_id", "m.harvest")
        .Name("payload").StartObject().Add("trace_id", SampleEvents.TraceOf(number)).Add("code", "TIMEOUT").EndObject());

    // The members are written in the order in which they are hashed.
    private static IEnumerable<string> Chained(IEnumerable<int> numbers)
    {
        var previous = new string('0', 64);
        foreach (var number in numbers)
        {
            var hashed = Payload.Of(json => json
                .Name("action").StartObject().Add("allowed", true).Add("command", $"cat notes/{number}.md").EndObject()
                .Name("actor").StartObject().Add("channel", "cli").Add("user_id", $"user-{number % 50}").EndObject()
                .Add("event_id", $"{Guid.NewGuid()}").Add("event_type", "command_execution")
                .Name("result").StartObject().Add("duration_ms", number % 900).Add("success", true).EndObject()
                .Name("security").StartObject().Add("policy_violation", false).EndObject()
                .Add("sequence", number).Add("timestamp", Time)).ToString();
            var hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(previous + hashed)));
            yield return $$"""{{hashed[..^1]}},"prev_hash":"{{previous}}","entry_hash":"{{hash}}"}""";
            previous = hash;
        }
    }
}
