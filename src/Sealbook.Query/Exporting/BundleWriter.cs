using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Proofs;
using Sealbook.Query.Rows;
using Sealbook.Reading;
using Sealbook.Sealing;

namespace Sealbook.Query.Exporting;

/// <summary>
/// Writes a bundle: a header, the signers, the checkpoint, an empty line, then each record's line with its proof below it,
/// and a count. The checkpoint comes first so that a bundle of any size is checked in one pass.
/// </summary>
internal sealed class BundleWriter(QuerySession session) : IExportWriter, IDisposable
{
    public const string Header = "sealbook/bundle@v1";
    public const string SignersLabel = "signers ";
    public const string ProofLabel = "proof";
    public const string EndLabel = "end ";

    private readonly SignedTree _tree = new(session.Site, session.Snapshot);
    private NearbyProofs? _proofs;
    private long _records;

    public static string SignersLine(KeyHistory keys) =>
        SignersLabel + SignerTrail.WriteMembers(new JsonBuffer().StartObject(), keys).EndObject();

    public void Begin(ExportPage? page, JsonBuffer output)
    {
        output.Raw($"{Header}\n{SignersLine(_tree.Keys)}\n{_tree.Note.Format()}\n");
        _records = 0;
    }

    public void Write(StoredRow row, JsonBuffer output)
    {
        Write(row.First, output);
        if (row.Outcome is not null)
        {
            Write(row.Outcome, output);
        }
    }

    public void End(JsonBuffer output) => output.Raw($"{EndLabel}{_records}\n");

    public void Dispose() => _tree.Dispose();

    private void Write(byte[] line, JsonBuffer output)
    {
        var record = RecordLine.Parse(line);
        var seq = record.Seq;
        var leaf = record.Leaf();
        var path = LogSnapshot.Guarded(() => (_proofs ??= new NearbyProofs(_tree, session.Records)).Prove(seq, leaf));
        output.Raw(PortableLine.From(record, withSig: true)).NewLine()
            .Raw(string.Join(' ', [ProofLabel, .. path.Select(hash => $"{hash}")])).NewLine();
        _records++;
    }
}
