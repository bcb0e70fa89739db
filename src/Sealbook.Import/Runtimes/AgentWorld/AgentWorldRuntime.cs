using System.Text.Json;
using Sealbook.Import.Integrity;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;

namespace Sealbook.Import.Runtimes;

/// <summary>
/// A governed module host, which counts ticks. Its code wraps an event in <c>body</c>, and its design does not.
/// </summary>
internal sealed class AgentWorldRuntime : Runtime
{
    private readonly ReceiptCheck _receipts;

    public AgentWorldRuntime(SourceKeys keys)
        : base("agent-world", "Agent World", keys) => _receipts = new ReceiptCheck(Findings);

    /// <summary>The object that has the event's <c>kind</c> and <c>payload</c>.</summary>
    public static JsonElement BodyOf(JsonElement record) => record.Get("body").IsObject() ? record.Get("body") : record;

    public override bool Recognises(JsonElement record) =>
        record.Get("time").Integer() is not null && BodyOf(record).Get("kind").String() is not null
        && (record.Has("body") || record.Has("payload"));

    public override long PositionOf(JsonElement record) => record.Get("time").Integer() ?? 0;

    public override void Check(in SourceItem item) => _receipts.Check(item);

    public override Payload CheckContainer(in SourceItem item) =>
        item.Json.Get("meta").Figures("export_id", "start_event_id", "end_event_id", "total_records", "generated_at");

    public override void FinishCheck()
    {
        _receipts.Finish();
        base.FinishCheck();
    }

    protected override SourceRow RowOf(SourceItem item) =>
        new SourceEvent(item.File, item.Json, item.Json.Has("id"), () => AgentWorldRows.Map(item.Json));
}
