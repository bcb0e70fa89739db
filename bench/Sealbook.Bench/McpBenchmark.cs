using System.Diagnostics;

namespace Sealbook.Bench;

/// <summary>One call after another to server-everything's <c>echo</c>, with and without the proxy between.</summary>
internal static class McpBenchmark
{
    private const string Server = "tests/node/node_modules/@modelcontextprotocol/server-everything/dist/index.js";
    private const int CallsInRound = 1000;

    public static void Run(Workbench bench)
    {
        string[] server = ["node", Path.GetFullPath(Server)];
        using var direct = new Connection(bench.Start(server));
        using var proxied = new Connection(bench.Start([bench.Program, "mcp", "--dir", bench.NewFolder(), "--", .. server]));
        var seconds = Report.Medians(9, () => 1 / Floor.PerSecond(bench), direct.MedianCall, proxied.MedianCall);
        var added = seconds[2] - seconds[1];
        Report.Figure("An MCP call, without and with the proxy", $"{seconds[1] * 1000:0.00} ms, {seconds[2] * 1000:0.00} ms");
        Report.AtMost("What the proxy adds to a call", $"{added * 1000:0.00} ms", added / seconds[0], "a bare append", 5);
    }

    private sealed class Connection : IDisposable
    {
        private readonly Process _process;
        private int _id;

        public Connection(Process process)
        {
            _process = process;
            Ask("initialize", """{"protocolVersion":"2025-11-25","capabilities":{},"clientInfo":{"name":"b","version":"1"}}""");
        }

        public double MedianCall() => Report.Median(Enumerable.Range(0, CallsInRound).Select(_ =>
        {
            var started = Stopwatch.GetTimestamp();
            var answer = Ask("tools/call", """{"name":"echo","arguments":{"message":"How long does this take?"}}""");
            return answer.Contains("Echo: How", StringComparison.Ordinal)
                ? Stopwatch.GetElapsedTime(started).TotalSeconds
                : throw new InvalidOperationException($"the call failed: {answer}");
        }));

        public void Dispose()
        {
            _process.StandardInput.Close();
            _process.WaitForExit();
            _process.Dispose();
        }

        private string Ask(string method, string parameters)
        {
            var request = $$"""{"jsonrpc":"2.0","id":{{++_id}},"method":"{{method}}","params":{{parameters}}}""";
            _process.StandardInput.Write(request + "\n");
            return _process.StandardOutput.ReadLine() ?? throw new InvalidOperationException("the server ended");
        }
    }
}
