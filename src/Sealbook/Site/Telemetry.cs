using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Sealbook.Site;

/// <summary>
/// The library's meter and activity source. They cost nothing until someone listens, and no tag holds a caller's text.
/// </summary>
internal static class Telemetry
{
    public const string Name = "Sealbook";

    public static Meter Meter { get; } = new(Name);

    public static ActivitySource Activities { get; } = new(Name);

    public static Counter<long> Records { get; } =
        Meter.CreateCounter<long>("sealbook.records", "{record}", "Records that this process has made durable.");

    public static Histogram<double> CommitDuration { get; } = Meter.CreateHistogram(
        "sealbook.commit.duration",
        "s",
        "Time to lock, decide, sign and sync one commit.",
        tags: null,
        new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 1, 10],
        });

    public static Counter<long> CommitFailures { get; } =
        Meter.CreateCounter<long>("sealbook.commit.failures", "{commit}", "Commits that failed, and so blocked their actions.");

    public static Counter<long> Decisions { get; } =
        Meter.CreateCounter<long>("sealbook.decisions", "{intent}", "Intents, by the guard's first answer.");

    public static Counter<long> Unwritten { get; } =
        Meter.CreateCounter<long>("sealbook.unwritten", "{record}", "Records that the log could not take when they were given.");

    /// <summary>Runs a write, in a span if anyone listens.</summary>
    public static Task<T> InSpanAsync<T>(string name, Func<Task<T>> write) =>
        Activities.HasListeners() ? TracedAsync(name, write) : write();

    private static async Task<T> TracedAsync<T>(string name, Func<Task<T>> write)
    {
        using var span = Activities.StartActivity(name);
        try
        {
            return await write().ConfigureAwait(false);
        }
        catch (AuditException error)
        {
            span?.SetStatus(ActivityStatusCode.Error).SetTag("error.type", error.Code);
            throw;
        }
    }
}
