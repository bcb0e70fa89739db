using System.Text.Json;
using Sealbook.Import.Integrity;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;

namespace Sealbook.Import.Runtimes;

/// <summary>
/// A capability runtime. Its entries come bare, in export pages with signed heads, or as an unsigned HTTP view.
/// </summary>
internal sealed class AstridRuntime : Runtime
{
    private readonly AstridCheck _check;

    public AstridRuntime(SourceKeys keys)
        : base("astrid", "Astrid", keys) => _check = new AstridCheck(Findings);

    /// <summary>The entry itself, which an export page wraps.</summary>
    public static JsonElement EntryOf(JsonElement record) => IsExported(record) ? record.Get("entry") : record;

    public static bool IsExported(JsonElement record) => !IsEntry(record) && IsEntry(record.Get("entry"));

    public override bool Recognises(JsonElement record) => IsEntry(EntryOf(record)) || IsView(record);

    public override bool IsEvidence(JsonElement record) =>
        record.Has("snapshot_time_ns") && record.Has("chains") && !Recognises(record);

    // Heads go first, to be looked for among the entries. Views go last, since they add nothing to their entries.
    public override long PositionOf(JsonElement record)
    {
        if (IsEvidence(record))
        {
            return long.MinValue;
        }

        if (IsView(record))
        {
            return long.MaxValue;
        }

        return EntryOf(record).Get("timestamp").Instant()?.UtcTicks ?? 0;
    }

    public override void Check(in SourceItem item)
    {
        if (IsView(item.Json))
        {
            Findings.Doubt(item.File, "entries of the HTTP view, which is unsigned");
        }
        else
        {
            _check.CheckEntry(item);
        }
    }

    public override Payload? CheckContainer(in SourceItem item)
    {
        if (IsEvidence(item.Json))
        {
            _check.CheckHeads(item);
            return item.Json.Figures("snapshot_time_ns", "runtime_public_key_hex", "signature_hex");
        }

        _check.CheckPage(item);
        return item.Json.Has("from")
            ? item.Json.Figures("from", "next_index", "complete", "chain_count", "chain_head_hash_hex", "prune_receipt_hash_hex")
            : null;
    }

    public override void FinishCheck()
    {
        _check.Finish();
        base.FinishCheck();
    }

    protected override SourceRow RowOf(SourceItem item)
    {
        var record = item.Json;
        if (IsView(record))
        {
            return new SourceEvent(item.File, AstridRows.IdentityOfView(record), HasId: false, () => AstridRows.MapView(record));
        }

        var entry = EntryOf(record);
        return new SourceEvent(item.File, entry, HasId: true, () => AstridRows.Map(record)) { View = AstridRows.ViewOf(entry) };
    }

    private static bool IsEntry(JsonElement json) =>
        json.Has("session_id") && json.Get("action").IsObject() && json.Has("authorization") && json.Has("outcome");

    private static bool IsView(JsonElement json) =>
        json.Has("ts_epoch") && json.Has("method") && !IsEntry(EntryOf(json));
}
