using System.Collections.Concurrent;
using System.Text;
using Sealbook.Server.Access;
using Sealbook.Server.Http;

namespace Sealbook.Server.Routes;

/// <summary>What a supervisor, a load balancer and Prometheus ask for.</summary>
internal static class HealthRoutes
{
    private const string MetricsType = "text/plain; version=0.0.4; charset=utf-8";
    private const string Writable = "sealbook_log_writable";

    private static readonly ConcurrentDictionary<string, byte[]> Descriptions = new();

    public static Route[] All { get; } =
    [
        new("GET", "/healthz", Permission.None, "Say that the process runs", Fine) { Answer = "Health" },
        new("GET", "/readyz", Permission.None, "Say whether every log can be written", ReadyAsync) { Answer = "Health" },
        new("GET", "/openapi.json", Permission.None, "Describe the API", DescribeAsync) { Answer = "application/json" },
        new("GET", "/metrics", Permission.Read, "Give metrics for Prometheus", MetricsAsync)
        {
            Answer = "text/plain", IsGlobal = true, HandleInOutage = WritableAsync,
        },
    ];

    private static Task Fine(ApiCall call) => call.AnswerAsync(json => json.Add("ok", true));

    private static Task DescribeAsync(ApiCall call) =>
        call.SendAsync(Descriptions.GetOrAdd(call.Server.Options.BasePath, path => OpenApi.Describe(RouteTable.All, path)));

    // Anyone may ask, so the answer names neither the log nor the cause.
    private static async Task ReadyAsync(ApiCall call)
    {
        var isReady = !call.Server.Stopping.IsCancellationRequested && (await ProbeAsync(call)).All(log => log.IsWritable);
        await (isReady ? Fine(call) : Problems.SendAsync(call, AuditException.WriteFailed("the server cannot record now")));
    }

    private static async Task MetricsAsync(ApiCall call) => await call.SendAsync(
        Encoding.UTF8.GetBytes(call.Server.Metrics.Write(await ProbeAsync(call))), MetricsType);

    // /readyz tells anyone as much.
    private static async Task WritableAsync(ApiCall call)
    {
        var samples = (await ProbeAsync(call)).Select(log => $"{Writable}{{log=\"{log.Name}\"}} {(log.IsWritable ? 1 : 0)}\n");
        await call.SendAsync(Encoding.UTF8.GetBytes($"# TYPE {Writable} gauge\n{string.Concat(samples)}"), MetricsType);
    }

    private static Task<(string Name, long Size, bool IsWritable)[]> ProbeAsync(ApiCall call) =>
        Task.WhenAll(call.Server.Logs.All.Select(async log =>
        {
            var isWritable = await log.IsWritableAsync();
            return (log.Name, log.Size, isWritable);
        }));
}
