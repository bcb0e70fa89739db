using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Sealbook.Bench;

/// <summary>Single events over HTTP. The clients share the server's processors, so they are bare sockets.</summary>
internal sealed class ServerBenchmark(IPEndPoint server, string token)
{
    private static readonly TimeSpan Round = TimeSpan.FromSeconds(2);

    private readonly List<double> _milliseconds = [];
    private long _requests;

    public static void Run(Workbench bench)
    {
        var folder = bench.NewFolder();
        using var issuer = bench.Start(bench.Program, "token", "create", "--role", "writer", "--dir", folder);
        var token = issuer.StandardOutput.ReadToEnd().Trim();
        using var process = bench.Start(
            bench.Program, "serve", "--listen", "127.0.0.1:0", "--no-link", "--rate-limit", "1000000", "--dir", folder);
        try
        {
            var address = IPEndPoint.Parse(process.StandardOutput.ReadLine()!.Split("//")[1]);
            var (many, one) = (new ServerBenchmark(address, token), new ServerBenchmark(address, token));
            var rates = Report.Medians(7, () => Floor.PerSecond(bench), () => many.Rate(64), () => one.Rate(1));
            Report.AtLeast("The server, 64 connections", $"{rates[1]:N0} /s", rates[1] / rates[0], "floor", 3);
            Report.Figure("  Their wait", many.Waits());
            Report.Ratio("The server, 1 connection", $"{rates[2]:N0} /s", rates[2] / rates[0], "floor");
            Report.Figure("  Its wait", one.Waits());
            var peak =
                File.ReadLines($"/proc/{process.Id}/status").Single(line => line.StartsWith("VmHWM", StringComparison.Ordinal));
            var kilobytes = double.Parse(string.Concat(peak.Where(char.IsDigit)), CultureInfo.InvariantCulture);
            Report.Memory($"The server after {many._requests + one._requests:N0} events", kilobytes / 1024, limit: 300);
        }
        finally
        {
            process.Kill();
            process.WaitForExit();
        }
    }

    private string Waits() => $"p50 {Report.Median(_milliseconds):0.00} ms, p99 {Report.Percentile(_milliseconds, 99):0.00} ms";

    private double Rate(int connections)
    {
        var started = Stopwatch.GetTimestamp();
        var waits = Task.WhenAll(Enumerable.Range(0, connections).Select(_ => Task.Run(() => PostAsync(started)))).Result;
        var rate = waits.Sum(each => each.Count) / Stopwatch.GetElapsedTime(started).TotalSeconds;
        _milliseconds.AddRange(waits.SelectMany(each => each));
        return rate;
    }

    private async Task<List<double>> PostAsync(long started)
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        await socket.ConnectAsync(server);
        var (waits, answer) = (new List<double>(), new byte[1024]);
        while (Stopwatch.GetElapsedTime(started) < Round)
        {
            var (request, filled, sent) = (NextRequest(), 0, Stopwatch.GetTimestamp());
            await socket.SendAsync(request);
            while (!answer.AsSpan(0, filled).EndsWith("}\n"u8))
            {
                filled += await socket.ReceiveAsync(answer.AsMemory(filled)) is > 0 and var count
                    && answer.AsSpan().StartsWith("HTTP/1.1 200"u8)
                    ? count
                    : throw new InvalidOperationException($"the server said: {Encoding.UTF8.GetString(answer)}");
            }

            waits.Add(Stopwatch.GetElapsedTime(sent).TotalMilliseconds);
        }

        return waits;
    }

    // Each has an idempotency key, as those of Sealbook's own clients have.
    private byte[] NextRequest()
    {
        var number = Interlocked.Increment(ref _requests);
        var body = Peers.PeerEvents.Lines[number % Peers.PeerEvents.Count];
        var head = $"POST /v1/logs/default/events HTTP/1.1\r\nHost: {server}\r\nAuthorization: Bearer {token}\r\n"
            + $"Idempotency-Key: {GetHashCode()}-{number}\r\nContent-Length: {body.Length}\r\n\r\n";
        return [.. Encoding.ASCII.GetBytes(head), .. body];
    }
}
