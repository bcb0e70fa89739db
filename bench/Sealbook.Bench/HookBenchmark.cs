using Sealbook.Settings;

namespace Sealbook.Bench;

/// <summary>Whole hook processes, against the start of an idle Node.js, which is the least that most hooks cost.</summary>
internal static class HookBenchmark
{
    private const int Rounds = 61;

    // Leaves room for the benchmark's own records, so that the segment is as full as it gets without rotating.
    private const long Room = 512 * 1024;

    public static void Run(Workbench bench)
    {
        Measure(bench, bench.NewFolder(), "a new log");
        Measure(bench, FullSegment(bench), "a full segment");
        Measure(bench, ManyOpen(bench), "10,000 open operations");
    }

    private static void Measure(Workbench bench, string log, string state)
    {
        var call = 0;
        var seconds = Report.Medians(
            Rounds,
            () => bench.Seconds("node", "-e", "0"),
            () => Hook("PreToolUse", ++call, ""),
            () => Hook("PostToolUse", call, ",\"tool_response\":{\"stdout\":\"Passed: 14, Failed: 0\"}"));

        // A hook that fails exits with 0 too, and sooner.
        var outcomes = File.ReadLines(Path.Combine(log, "audit.jsonl")).Count(line => line.Contains("\"resultHash\""));
        if (outcomes != Rounds)
        {
            throw new InvalidOperationException($"the active segment has {outcomes} outcomes of {Rounds} hooked calls");
        }

        Report.AtMost($"Hook before a tool, {state}", $"{seconds[1] * 1000:0.0} ms", seconds[1] / seconds[0], "node -e 0", 0.5);
        Report.AtMost($"Hook after a tool, {state}", $"{seconds[2] * 1000:0.0} ms", seconds[2] / seconds[0], "node -e 0", 0.5);

        double Hook(string name, int id, string rest) => bench.SecondsWithInput(
            $$"""
            {"session_id":"bench","cwd":"/srv/shop","hook_event_name":"{{name}}","tool_name":"Bash",
             "tool_input":{"command":"make test CASE={{id}}"},"tool_use_id":"call-{{id}}"{{rest}}}
            """,
            [bench.Program, "hook", "claude-code", name, "--dir", log]);
    }

    private static string ManyOpen(Workbench bench)
    {
        var folder = bench.NewFolder();
        using var log = AuditLog.Open(folder, bench.Options());
        var intents = Enumerable.Range(0, 10_000).Select(i => new ToolCall($"tool-{i}") { Result = AuditResult.Pending });
        log.AppendAsync(intents).Wait();
        return folder;
    }

    private static string FullSegment(Workbench bench)
    {
        var (folder, count) = (bench.NewFolder(), 0);
        using var log = AuditLog.Open(folder, bench.Options());
        while (new FileInfo(Path.Combine(folder, "audit.jsonl")).Length < new RotationSettings().MaxBytes - Room)
        {
            log.AppendAsync(Enumerable.Range(0, 200).Select(_ => AuditEvent.Parse(SampleEvents.Line(count++)))).Wait();
        }

        return folder;
    }
}
