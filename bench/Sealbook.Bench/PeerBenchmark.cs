using Sealbook.Bench.Peers;

namespace Sealbook.Bench;

/// <summary>The same events into Sealbook and into each peer, taking turns.</summary>
internal static class PeerBenchmark
{
    private static readonly (string Name, Func<string, IPeer> Open)[] All =
    [
        ("A chain that signs and fsyncs each record", path => new SignedChain(path)),
        ("SQLite, a transaction for each record", path => new SqliteTable(path, groups: false)),
        ("SQLite, with group commit added", path => new SqliteTable(path, groups: true)),
        ("Serilog's audit file (not durable)", path => new SerilogAuditFile(path)),
        ("Microsoft.AgentGovernance (not durable)", _ => new GovernanceLogger()),
    ];

    public static void Run(Workbench bench)
    {
        foreach (var callers in (int[])[1, 256])
        {
            var rates = Report.Medians(
                7,
                [
                    () => Floor.PerSecond(bench),
                    () => AppendBenchmark.Appends(bench, callers),
                    .. All.Select<(string, Func<string, IPeer> Open), Func<double>>(
                        peer => () => Rate(bench, peer.Open, callers)),
                ]);
            Report.Figure($"With {callers} calling, against a floor of", $"{rates[0]:N0} /s");
            foreach (var (name, rate) in All.Select(peer => peer.Name).Prepend("Sealbook").Zip(rates.Skip(1)))
            {
                Report.Ratio(
                    $"  {name}", $"{rate:N0} /s", rate / rates[0], rate > rates[1] ? "floor; faster than Sealbook" : "floor");
            }
        }
    }

    private static double Rate(Workbench bench, Func<string, IPeer> open, int callers)
    {
        var folder = Directory.CreateDirectory(bench.NewFolder()).FullName;
        try
        {
            using var peer = open(Path.Combine(folder, "log"));
            return AppendBenchmark.RateOf(callers, number => peer.AppendAsync(number % PeerEvents.Count));
        }
        finally
        {
            // What a peer left unsynced would otherwise be written out during the next one's turn.
            Directory.Delete(folder, recursive: true);
        }
    }
}
