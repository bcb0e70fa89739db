using Sealbook.Events;
using Sealbook.Settings;

namespace Sealbook.Bench;

/// <summary>Bytes on disk for one operation, which is two records and two signatures, as it ages.</summary>
internal static class SizeBenchmark
{
    private const int Operations = 5000;

    public static void Run(Workbench bench)
    {
        var folder = bench.NewFolder();
        Measure("active", "", async log =>
        {
            foreach (var item in SampleEvents.Parsed(Operations))
            {
                await log.RunAsync(item.With([(Member.Result, null), (Member.DurationMs, null)]), _ => Task.CompletedTask);
            }
        });
        Measure("archived", "", log => log.RotateAsync());
        Measure("as a summary", "retention.summarize_after_days = 0", log => log.RetainAsync());
        Measure("as a stub", "retention = { summarize_after_days = 0, keep_days = 0 }", log => log.RetainAsync());

        void Measure(string state, string settings, Func<AuditLog, Task> work)
        {
            var options = bench.Options(AuditSettings.Parse(settings));
            options.Diagnostics = TextWriter.Null;
            using (var log = AuditLog.Open(folder, options))
            {
                work(log).Wait();
            }

            using var segments = new Storage.Files.LogFolder(folder).List();
            Report.Figure($"One operation on disk, {state}", $"{segments.Sum(segment => segment.Length) / Operations:N0} bytes");
        }
    }
}
