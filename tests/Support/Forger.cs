using System.Text;
using Sealbook.Format;
using Sealbook.Sealing;

namespace Sealbook.Testing;

/// <summary>What someone who knows the format, and perhaps holds a key, can do to a log's lines.</summary>
internal static class Forger
{
    public static string WithoutSig(string line) => Reduce(line, RecordForm.Whole, withSig: false);

    public static string Reduce(string line, RecordForm form, bool withSig = true) =>
        PrunedLine.Write(RecordLine.Parse(Encoding.UTF8.GetBytes(line)), form, withSig, new Json.JsonBuffer()).ToString()[..^1];

    /// <summary>Mends the links of a whole log's lines, and signs each with <paramref name="signer"/>.</summary>
    public static List<string> Reseal(IEnumerable<string> lines, ISigner signer)
    {
        var (edge, prev) = (new TreeEdge(), default(Hash));
        return [.. lines.Select(WithoutSig).Select(line =>
        {
            var at = line.IndexOf(",\"prev\":\"", StringComparison.Ordinal) + 9;
            line = line[..at] + prev + line[(at + Hash.Base64Length)..];
            edge.Append(prev = RecordLine.Parse(Encoding.UTF8.GetBytes(line)).Leaf());
            var signature = signer.Sign(new Checkpoint(SealKey.NameOf(signer.Key.Vkey), edge.Size, edge.Root()).ToUtf8());
            return $"{line[..^1]},\"sig\":\"{Convert.ToBase64String(signature)}\"}}";
        })];
    }

    /// <summary>The log's own private key, as an agent under the same account could read it.</summary>
    public static ISigner StolenKey(TestLog home)
    {
        using var prover = home.Prover();
        using var site = LogSite.ForReading(home.Folder, home.Options());
        return site.Keyring.FindAt(site.Store)!.SigningKeys.Find(prover.Vkey)!;
    }
}
