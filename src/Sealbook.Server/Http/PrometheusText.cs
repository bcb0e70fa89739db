using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Globalization;
using System.Text;

namespace Sealbook.Server.Http;

/// <summary>Listens to one meter, and writes its instruments in the Prometheus text format.</summary>
internal sealed class PrometheusText : IDisposable
{
    private readonly MeterListener _listener = new();
    private readonly ConcurrentDictionary<string, Family> _families = new();

    public PrometheusText(Meter meter)
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter == meter)
            {
                listener.EnableMeasurementEvents(instrument, _families.GetOrAdd(instrument.Name, _ => new Family(instrument)));
            }
        };
        _listener.SetMeasurementEventCallback<long>((_, value, tags, family) => ((Family)family!).Take(value, tags));
        _listener.SetMeasurementEventCallback<double>((_, value, tags, family) => ((Family)family!).Take(value, tags));
        _listener.Start();
    }

    public string Write()
    {
        _listener.RecordObservableInstruments();
        var text = new StringBuilder();
        foreach (var (_, family) in _families.OrderBy(family => family.Key, StringComparer.Ordinal))
        {
            family.WriteTo(text);
        }

        return text.ToString();
    }

    public void Dispose() => _listener.Dispose();

    /// <summary>The values of one instrument, by their labels.</summary>
    private sealed class Family(Instrument instrument)
    {
        private readonly Lock _gate = new();
        private readonly Dictionary<string, Series> _series = [];
        private readonly double[]? _bounds = (instrument as Histogram<double>)?.Advice?.HistogramBucketBoundaries?.ToArray();

        private string Type => instrument switch
        {
            Counter<long> or ObservableCounter<long> or ObservableCounter<double> => "counter",
            Histogram<double> => "histogram",
            _ => "gauge",
        };

        private string Name
        {
            get
            {
                var unit = instrument.Unit switch { "s" => "_seconds", "By" => "_bytes", _ => "" };
                return $"{instrument.Name.Replace('.', '_')}{unit}{(Type == "counter" ? "_total" : "")}";
            }
        }

        public void Take(double value, ReadOnlySpan<KeyValuePair<string, object?>> tags)
        {
            var labels = LabelsOf(tags);
            lock (_gate)
            {
                if (!_series.TryGetValue(labels, out var series))
                {
                    _series[labels] = series = new Series(new long[_bounds?.Length + 1 ?? 0]);
                }

                series.Value = instrument is Counter<long> or Histogram<double> ? series.Value + value : value;
                if (_bounds is not null)
                {
                    var found = Array.BinarySearch(_bounds, value);
                    series.Buckets[found < 0 ? ~found : found]++;
                }
            }
        }

        public void WriteTo(StringBuilder text)
        {
            text.Append(CultureInfo.InvariantCulture, $"# HELP {Name} {instrument.Description}\n# TYPE {Name} {Type}\n");
            lock (_gate)
            {
                foreach (var (labels, series) in _series)
                {
                    WriteSeries(text, labels, series);
                }
            }
        }

        private static string LabelsOf(ReadOnlySpan<KeyValuePair<string, object?>> tags)
        {
            var labels = "";
            foreach (var (name, value) in tags)
            {
                var text = $"{value}".Replace("\\", "\\\\", StringComparison.Ordinal)
                    .Replace("\"", "\\\"", StringComparison.Ordinal);
                labels = With(labels, $"{name}=\"{text}\"");
            }

            return labels;
        }

        private static string With(string labels, string label) => labels == "" ? label : $"{labels},{label}";

        private void WriteSeries(StringBuilder text, string labels, Series series)
        {
            if (_bounds is null)
            {
                WriteSample(text, "", labels, series.Value);
                return;
            }

            var count = 0L;
            for (var i = 0; i < series.Buckets.Length; i++)
            {
                count += series.Buckets[i];
                var bound = i < _bounds.Length ? _bounds[i].ToString(CultureInfo.InvariantCulture) : "+Inf";
                WriteSample(text, "_bucket", With(labels, $"le=\"{bound}\""), count);
            }

            WriteSample(text, "_sum", labels, series.Value);
            WriteSample(text, "_count", labels, count);
        }

        private void WriteSample(StringBuilder text, string suffix, string labels, double value) =>
            text.Append(CultureInfo.InvariantCulture, $"{Name}{suffix}{(labels == "" ? "" : $"{{{labels}}}")} {value}\n");
    }

    private sealed record Series(long[] Buckets)
    {
        public double Value { get; set; }
    }
}
