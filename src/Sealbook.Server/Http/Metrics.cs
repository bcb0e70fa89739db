using System.Collections.Concurrent;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Sealbook.Server.Http;

/// <summary>Counters in the Prometheus text format. No label holds anything that a client chose.</summary>
internal sealed class Metrics
{
    private readonly List<RouteMetrics> _routes = [];
    private readonly ConcurrentDictionary<string, long> _securityEvents = new();

    public RouteMetrics For(Route route)
    {
        _routes.Add(new RouteMetrics($"method=\"{route.Method}\",route=\"{route.Pattern}\""));
        return _routes[^1];
    }

    public void CountSecurityEvent(string type) => _securityEvents.AddOrUpdate(type, 1, (_, count) => count + 1);

    public string Write(IReadOnlyList<(string Name, long Size, bool IsWritable)> logs)
    {
        var text = new StringBuilder();
        Family("sealbook_http_requests_total", "counter", "Requests answered.", _routes.SelectMany(route => route.Counts()));
        Family(
            "sealbook_http_request_duration_seconds",
            "histogram",
            "Time to answer a request.",
            _routes.SelectMany(route => route.Histogram()));
        Family(
            "sealbook_security_events_total",
            "counter",
            "Security events, before they are aggregated.",
            _securityEvents.Select(count => ($"{{type=\"{count.Key}\"}}", (double)count.Value)));
        Family("sealbook_log_records", "gauge", "Records in a log.", logs.Select(log => (Of(log.Name), (double)log.Size)));
        Family(
            "sealbook_log_writable",
            "gauge",
            "1 while a log can be written.",
            logs.Select(log => (Of(log.Name), log.IsWritable ? 1.0 : 0)));
        Family("process_resident_memory_bytes", "gauge", "Resident memory.", [("", Environment.WorkingSet)]);
        Family("process_cpu_seconds_total", "counter", "Processor time.", [("", Environment.CpuUsage.TotalTime.TotalSeconds)]);
        return text.ToString();

        static string Of(string log) => $"{{log=\"{log}\"}}";

        void Family(string name, string type, string help, IEnumerable<(string Suffix, double Value)> samples)
        {
            text.Append(CultureInfo.InvariantCulture, $"# HELP {name} {help}\n# TYPE {name} {type}\n");
            foreach (var (suffix, value) in samples)
            {
                text.Append(CultureInfo.InvariantCulture, $"{name}{suffix} {value}\n");
            }
        }
    }
}

/// <summary>The counters of one route.</summary>
internal sealed class RouteMetrics(string labels)
{
    private static readonly double[] Bounds = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30];

    private readonly ConcurrentDictionary<int, StrongBox<long>> _byStatus = new();
    private readonly long[] _buckets = new long[Bounds.Length + 1];
    private long _ticks;

    public void Observe(int status, TimeSpan took)
    {
        var bucket = Array.BinarySearch(Bounds, took.TotalSeconds);
        Interlocked.Increment(ref _buckets[bucket < 0 ? ~bucket : bucket]);
        Interlocked.Add(ref _ticks, took.Ticks);
        Interlocked.Increment(ref _byStatus.GetOrAdd(status, _ => new()).Value);
    }

    public IEnumerable<(string, double)> Counts() =>
        _byStatus.Select(count => ($"{{{labels},code=\"{count.Key}\"}}", (double)count.Value.Value));

    public IEnumerable<(string, double)> Histogram()
    {
        if (_byStatus.IsEmpty)
        {
            yield break;
        }

        var total = 0L;
        for (var i = 0; i < _buckets.Length; i++)
        {
            var bound = i < Bounds.Length ? Bounds[i].ToString(CultureInfo.InvariantCulture) : "+Inf";
            yield return ($"_bucket{{{labels},le=\"{bound}\"}}", total += _buckets[i]);
        }

        yield return ($"_sum{{{labels}}}", TimeSpan.FromTicks(_ticks).TotalSeconds);
        yield return ($"_count{{{labels}}}", total);
    }
}
