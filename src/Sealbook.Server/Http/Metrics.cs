using System.Diagnostics;
using System.Diagnostics.Metrics;
using Sealbook.Site;

namespace Sealbook.Server.Http;

/// <summary>The server's instruments, on the library's meter. No tag holds anything that a client chose.</summary>
internal sealed class Metrics : IDisposable
{
    private readonly PrometheusText _text = new(Telemetry.Meter);

    private readonly Counter<long> _requests = Telemetry.Meter.CreateCounter<long>(
        "sealbook.http.requests", null, "Requests answered.");

    private readonly Histogram<double> _duration = Telemetry.Meter.CreateHistogram(
        "sealbook.http.request.duration",
        "s",
        "Time to answer a request.",
        tags: null,
        new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30],
        });

    private readonly Counter<long> _securityEvents =
        Telemetry.Meter.CreateCounter<long>("sealbook.security.events", null, "Security events, before they are aggregated.");

    private readonly Gauge<long> _records = Telemetry.Meter.CreateGauge<long>("sealbook.log.records", null, "Records in a log.");

    private readonly Gauge<long> _writable =
        Telemetry.Meter.CreateGauge<long>("sealbook.log.writable", null, "1 while a log can be written.");

    public Metrics()
    {
        Telemetry.Meter.CreateObservableGauge("process.resident.memory", () => Environment.WorkingSet, "By", "Resident memory.");
        Telemetry.Meter.CreateObservableCounter(
            "process.cpu", () => Environment.CpuUsage.TotalTime.TotalSeconds, "s", "Processor time.");
    }

    public void CountRequest(Route route, int status, TimeSpan took)
    {
        var tags = new TagList { { "method", route.Method }, { "route", route.Pattern } };
        _duration.Record(took.TotalSeconds, tags);
        tags.Add("code", status);
        _requests.Add(1, tags);
    }

    public void CountSecurityEvent(string type) => _securityEvents.Add(1, new KeyValuePair<string, object?>("type", type));

    /// <summary>All of the meter's instruments, for Prometheus.</summary>
    public string Write(IReadOnlyList<(string Name, long Size, bool IsWritable)> logs)
    {
        foreach (var (name, size, isWritable) in logs)
        {
            var log = new KeyValuePair<string, object?>("log", name);
            _records.Record(size, log);
            _writable.Record(isWritable ? 1 : 0, log);
        }

        return _text.Write();
    }

    public void Dispose() => _text.Dispose();
}
