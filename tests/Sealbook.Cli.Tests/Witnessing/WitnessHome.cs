using Sealbook.Proofs;
using Sealbook.Sealing;
using Sealbook.Server.Witnessing;
using Sealbook.Witnessing;

namespace Sealbook.Cli.Tests.Witnessing;

/// <summary>A witness with a home of its own, asked without a network.</summary>
internal sealed class WitnessHome : IDisposable
{
    public WitnessHome(string logVkey, string name = "witness.example.com")
    {
        Home.WriteSettings(Settings(name, logVkey));
        Cosigner = Open();
    }

    public TestLog Home { get; } = new();

    public Cosigner Cosigner { get; }

    public string Vkey => Cosigner.Key.Vkey;

    public static string Settings(string name, string logVkey) => $"[cosigner]\nname = \"{name}\"\nlogs = [\"{logVkey}\"]\n";

    public static string VkeyOf(TestLog log)
    {
        using var prover = log.Prover();
        return prover.Vkey;
    }

    public static WitnessRequest RequestOf(TestLog log, long oldSize)
    {
        using var prover = log.Prover();
        return new WitnessRequest(oldSize, oldSize == 0 ? [] : prover.Tree.ProveConsistency(oldSize), prover.Tree.Note);
    }

    /// <summary>Rewrites the log with its own stolen key, and wipes every local trace of what it was.</summary>
    public static void Forge(TestLog log, Func<List<string>, IEnumerable<string>> change)
    {
        using var key = Forger.StolenKey(log);
        TestLog.Rewrite(log.ActiveFile, Forger.Reseal(change(log.Lines), key));
        foreach (var folder in new[] { log.StateFolder, log.CacheFolder }.Where(Directory.Exists))
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    public static void ForgeOneRecord(TestLog log) => Forge(log, lines => lines.Select(line => line.Replace("tool-1", "tool-X")));

    /// <summary>Another process of the same witness.</summary>
    public Cosigner Open()
    {
        using var site = LogSite.ForReading(Home.Folder, Home.Options());
        return new Cosigner(site);
    }

    public WitnessReply Ask(WitnessRequest request, KeyHistory? signers = null) =>
        Cosigner.Answer(request.Format(), signers is null ? null : WitnessRequest.FormatSigners(signers));

    /// <summary>Cosigns the log as it is, and stores the cosignature with it.</summary>
    public void Cosign(TestLog log, long oldSize = 0)
    {
        var request = RequestOf(log, oldSize);
        using var site = LogSite.ForReading(log.Folder, log.Options());
        new CosignatureStore(site).Save(
            Cosigner.Key, request.Checkpoint.Origin, SignedNote.Parse(request.Note.Format() + Ask(request).Body));
    }

    public void Dispose()
    {
        Cosigner.Dispose();
        Home.Dispose();
    }
}
