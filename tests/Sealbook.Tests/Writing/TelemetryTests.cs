using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Sealbook.Tests.Guard;

namespace Sealbook.Tests.Writing;

/// <summary>The meter and the activity source are the process's, so no other test may run beside these.</summary>
[CollectionDefinition(nameof(TelemetryTests), DisableParallelization = true)]
[Collection(nameof(TelemetryTests))]
public sealed class TelemetryTests : GuardedLog
{
    private readonly FullDisk _disk = new();

    public TelemetryTests()
    {
        Home.Disk = _disk;
        Configure("""tools = [{ match = "rm", deny = true }, { match = "a|b" }]""");
    }

    [Fact]
    public async Task A_containers_logger_gets_warnings_refusals_and_what_could_not_be_written()
    {
        var logged = new Logged();
        await using var services = new ServiceCollection().AddSingleton<ILoggerFactory>(logged)
            .AddSealbook(Home.Folder, options =>
        {
            var own = Home.Options();
            (options.Settings, options.Disk, options.Diagnostics) = (own.Settings, own.Disk, own.Diagnostics);
            (options.ConfigFolder, options.StateFolder) = (own.ConfigFolder, own.StateFolder);
        }).BuildServiceProvider();
        var log = services.GetRequiredService<AuditLog>();

        await Refused(ErrorCodes.ToolDenied, log.BeginAsync(new ToolCall("rm")));
        await log.RunAsync(new ToolCall("ls"), _ => Task.FromResult(_disk.IsFull = true));
        _disk.IsFull = false;
        await log.AppendAsync(new ToolCall("ls"));

        Assert.Equal(
            ["Warning Warning", "Information Refused", "Error Unwritten", "Error Failure", "Information Recovered"],
            logged.Entries.Select(entry => entry.Kind));
        Assert.Contains(ErrorCodes.ToolDenied, logged.Entries.ElementAt(1).Message);
        Assert.Contains("[AUDIT-DEGRADED]", Home.Diagnostics);
    }

    [Fact]
    public async Task The_meter_counts_records_decisions_and_failures()
    {
        await Log.AppendAsync(new ToolCall("ls"));
        var sums = new ConcurrentDictionary<string, double>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) => listener.EnableMeasurementEvents(instrument);
        listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => Add(instrument, value, tags));
        listener.SetMeasurementEventCallback<double>((instrument, _, tags, _) => Add(instrument, 1, tags));
        listener.Start();

        await Refused(ErrorCodes.ToolDenied, new ToolCall("rm"));
        await Admit(new ToolCall("deploy") { Tier = Tier.Two });
        await Log.RunAsync(new ToolCall("ls"), _ => Task.FromResult(_disk.IsFull = true));

        Assert.Equal(
            [
                "sealbook.commit.duration 3",
                "sealbook.commit.failures 1",
                "sealbook.decisions allowed 1",
                "sealbook.decisions held 1",
                "sealbook.decisions refused TOOL_DENIED 1", "sealbook.records 5", "sealbook.unwritten 1",
            ],
            sums.Where(sum => sum.Key.StartsWith("sealbook.", StringComparison.Ordinal)).Select(sum => $"{sum.Key} {sum.Value}")
                .Order());

        void Add(Instrument instrument, double value, ReadOnlySpan<KeyValuePair<string, object?>> tags) =>
            sums.AddOrUpdate(
                string.Join(' ', [instrument.Name, .. tags.ToArray().Select(tag => tag.Value)]), value, (_, sum) => sum + value);
    }

    [Fact]
    public async Task Each_write_is_a_span_in_the_callers_trace()
    {
        List<Activity> spans = [];
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "Sealbook",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = spans.Add,
        };
        ActivitySource.AddActivityListener(listener);
        using var request = new Activity("request").Start();

        await Log.RunAsync(new ToolCall("ls"), _ => Task.CompletedTask);
        await Log.AppendAsync(new ToolCall("ls"));
        var refusal = await Refused(ErrorCodes.ToolDenied, new ToolCall("rm"));

        Assert.Equal(
            ["sealbook.begin", "sealbook.finish", "sealbook.append", "sealbook.begin"], spans.Select(span => span.OperationName));
        Assert.All(spans, span => Assert.Equal(request.SpanId, span.ParentSpanId));
        Assert.Equal(request.TraceId.ToHexString(), Home.Events[0].At("trace"));
        Assert.Equal(
            (ActivityStatusCode.Error, ErrorCodes.ToolDenied, refusal.Receipt.Id),
            (spans[^1].Status, spans[^1].GetTagItem("error.type"), spans[^1].GetTagItem("sealbook.operation.id")));
    }

    private sealed class Logged : ILoggerFactory, ILogger
    {
        public ConcurrentQueue<(string Kind, string Message)> Entries { get; } = [];

        public ILogger CreateLogger(string categoryName) =>
            categoryName == "Sealbook" ? this : throw new ArgumentException(categoryName);

        public void Log<T>(
            LogLevel logLevel, EventId eventId, T state, Exception? exception, Func<T, Exception?, string> formatter) =>
            Entries.Enqueue(($"{logLevel} {eventId.Name}", formatter(state, exception)));

        public bool IsEnabled(LogLevel logLevel) => true;

        public IDisposable? BeginScope<T>(T state)
            where T : notnull => null;

        public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

        public void Dispose() => Entries.Clear();
    }
}
