using System.Buffers.Binary;
using System.Globalization;
using System.Text.Json;
using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Reading;

namespace Sealbook.Import.Ledger;

/// <summary>
/// What has been imported, as the log itself tells. Each commit of rows ends with a kept record of their fingerprints,
/// so the two are durable together or not at all, and the fingerprints stay when retention has taken the rows.
/// </summary>
internal sealed class ImportLedger
{
    public const string ReportType = "log.import";
    public const string BatchType = "log.import_batch";

    // Both types start so, and the type follows seq, ts, keep and id.
    private const int TypeWithin = 160;

    private readonly HashSet<(string Sha256, string Verdict)> _verdicts = [];

    public FingerprintSet Imported { get; } = new();

    /// <summary>The ids of the rows that wait for a closing line, by the fingerprint of the source's id.</summary>
    public Dictionary<ulong, Ulid> Unclosed { get; } = [];

    /// <exception cref="AuditException">The log cannot be read.</exception>
    public static ImportLedger Read(LogSite site, CancellationToken cancellation) => LogSnapshot.Guarded(() =>
    {
        var ledger = new ImportLedger();
        using var snapshot = LogSnapshot.Open(site);
        using var cursor = snapshot.Cursor();
        while (cursor.MoveNext())
        {
            cancellation.ThrowIfCancellationRequested();
            if (cursor.Line[..Math.Min(TypeWithin, cursor.Line.Length)].IndexOf("\"type\":\"log.import"u8) >= 0)
            {
                ledger.Apply(cursor.Seq, new RecordFields(cursor.Line));
            }
        }

        return ledger;
    });

    public static Draft BatchRecord(List<PlannedRow> rows, long firstSeq, SourceVerdict verdict, DateTimeOffset now)
    {
        var fingerprints = rows.SelectMany(row => row.Fingerprints).ToList();
        var packed = new byte[fingerprints.Count * sizeof(ulong)];
        for (var i = 0; i < fingerprints.Count; i++)
        {
            BinaryPrimitives.WriteUInt64BigEndian(packed.AsSpan(i * sizeof(ulong)), fingerprints[i]);
        }

        return Draft.Own(
            BatchType,
            now,
            json =>
            {
                json.Add("first", firstSeq)
                    .Add("rows", rows.Count)
                    .Add("verdict", verdict.Word())
                    .Name("fingerprints"u8)
                    .Base64String(packed)
                    .Name("operations"u8)
                    .StartArray();
                foreach (var row in rows.Where(row => row.Operation is not null))
                {
                    json.StartObject()
                        .Add("key", $"{row.Operation:x16}")
                        .Add("open", row.IsOutcome ? null : row.Draft.Id)
                        .EndObject();
                }

                return json.EndArray();
            });
    }

    /// <summary>Whether a file's verdict is worth a record although it brought no row: damage, or proof that came late.</summary>
    public bool IsNewVerdict(ImportedFile file, bool hasKeys) => !Had(file, file.Verdict) && file.Verdict switch
    {
        SourceVerdict.Altered => true,
        SourceVerdict.Intact => hasKeys && Had(file, SourceVerdict.Unverifiable),
        _ => false,
    };

    private bool Had(ImportedFile file, SourceVerdict verdict) => _verdicts.Contains((file.Sha256, verdict.Word()));

    private void Apply(long seq, in RecordFields record)
    {
        try
        {
            if (record.IsOwn(BatchType))
            {
                ApplyBatch(record.Element(Member.Params));
            }
            else if (record.IsOwn(ReportType))
            {
                _verdicts.UnionWith(record.Element(Member.Params).GetProperty("files").EnumerateArray()
                    .Select(file => (file.Text("sha256"), file.Text("verdict"))));
            }
        }
        catch (Exception error) when (error.IsShapeError() || error is ArgumentException)
        {
            throw AuditException.Unreadable($"record {seq}, of an earlier import, cannot be read; run `sealbook verify`", error);
        }
    }

    private void ApplyBatch(JsonElement batch)
    {
        var packed = batch.GetProperty("fingerprints").GetBytesFromBase64();
        for (var at = 0; at < packed.Length; at += sizeof(ulong))
        {
            Imported.Add(BinaryPrimitives.ReadUInt64BigEndian(packed.AsSpan(at)));
        }

        foreach (var operation in batch.GetProperty("operations").EnumerateArray())
        {
            var key = ulong.Parse(operation.Text("key"), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
            Unclosed.Remove(key);
            if (operation.Find("open") is { } id)
            {
                Unclosed[key] = Ulid.Parse(id.Text(), CultureInfo.InvariantCulture);
            }
        }
    }
}
