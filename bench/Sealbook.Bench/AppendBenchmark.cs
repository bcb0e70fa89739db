using System.Diagnostics;
using Sealbook.Guard;
using Sealbook.Settings;

namespace Sealbook.Bench;

/// <summary>The library's write path, with the guard, redaction, signing and fsync, against the floor.</summary>
internal static class AppendBenchmark
{
    private static readonly AuditEvent[] Events = SampleEvents.Parsed(1024);

    // Every sample event is classified by one of these, and passes the built-in rules and one of the user's.
    private static readonly AuditSettings Guarded = AuditSettings.Parse("""
        tools = [
          { match = "transfer*", tier = 3, level = "sign", amount_usd = "params.amount", escalate_above_usd = 100 },
          { match = "rm*", deny = true },
          { match = "deploy*", tier = 1, risk = "critical" },
          { match = "read_*", tier = "none", level = "read" },
          { match = "*", tier = 3, level = "write", risk = "low" },
        ]
        rules = [{ name = "probing", when = { result = "denied" }, count = 10, within = "1m", action = "stop" }]
        """);

    public static void Run(Workbench bench)
    {
        var rates = Report.Medians(
            21,
            () => Floor.PerSecond(bench),
            () => Appends(bench, 1),
            () => Appends(bench, 16),
            () => Appends(bench, 256),
            () => Transfers(bench, 1),
            () => Transfers(bench, 256));
        Report.Figure("Bare 520-byte append and fsync (the floor)", $"{rates[0]:N0} /s");
        Report.AtLeast("Append, 1 caller", $"{rates[1]:N0} /s", rates[1] / rates[0], "floor", 0.75);
        Report.Figure("  What it adds to the floor's time", $"{(1e6 / rates[1]) - (1e6 / rates[0]):0} us");
        Report.Ratio("Append, 16 callers", $"{rates[2]:N0} /s", rates[2] / rates[0], "floor");
        Report.AtLeast("Append, 256 callers", $"{rates[3]:N0} /s", rates[3] / rates[0], "floor", 25);
        Report.Ratio("Operation under a session key, 1 caller", $"{rates[4]:N0} /s", rates[4] / rates[0], "floor");
        Report.Ratio("The same, 256 callers", $"{rates[5]:N0} /s", rates[5] / rates[0], "floor");
    }

    /// <summary>Runs callers for one round, each awaiting its step before the next, and returns the steps a second.</summary>
    public static double RateOf(int callers, Func<int, Task> step)
    {
        if (callers == 1)
        {
            // On the floor's own thread: an fsync takes longer on a processor that the disk does not interrupt.
            return Floor.RateOf(number => step(number).Wait());
        }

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

    public static double Appends(Workbench bench, int callers)
    {
        using var log = OpenGuarded(bench);
        return RateOf(callers, number => log.AppendAsync(Events[number % Events.Length]));
    }

    /// <summary>Each is two commits and three records: the intent, then the outcome with <c>key.used</c>.</summary>
    private static double Transfers(Workbench bench, int callers)
    {
        using var log = OpenGuarded(bench);
        var transfer = new ToolCall("transfer", Payload.Parse("""{"amount":0.01,"to":"alice"}""")) { SessionKey = "bench" };
        return RateOf(callers, _ => log.RunAsync(transfer, _ => Task.CompletedTask));
    }

    private static AuditLog OpenGuarded(Workbench bench)
    {
        var log = AuditLog.Open(bench.NewFolder(), bench.Options(Guarded));
        log.Guard.CreateKeyAsync(new SessionKeyOptions { Id = "bench", DailyLimitUsd = 1_000_000 }, "bench").Wait();
        log.Guard.HeartbeatAsync("bench").Wait();
        return log;
    }
}
