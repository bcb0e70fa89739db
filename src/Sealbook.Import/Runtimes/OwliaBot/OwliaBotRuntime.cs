using System.Text.Json;
using Sealbook.Import.Integrity;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;

namespace Sealbook.Import.Runtimes;

/// <summary>A wallet bot. It logs operations in two lines each, its write gate's decisions, and session keys.</summary>
internal sealed class OwliaBotRuntime(SourceKeys keys) : Runtime("owliabot", "OwliaBot", keys)
{
    private readonly OperationJoin _join = new(OwliaBotRows.Operation);

    private enum LineKind
    {
        Other,
        Opening,
        Closing,
        Gate,
        SessionKey,
    }

    public override bool Recognises(JsonElement record) => KindOf(record) != LineKind.Other;

    public override long PositionOf(JsonElement record) => record.Get("ts").Instant()?.UtcTicks ?? 0;

    public override void Check(in SourceItem item)
    {
        base.Check(item);
        if (HalfOf(item) is { } half)
        {
            _join.Survey(half);
        }
    }

    public override IEnumerable<SourceRow> Rows(Func<IEnumerable<SourceItem>> records)
    {
        for (var round = 0; round < _join.Rounds; round++)
        {
            foreach (var item in records())
            {
                if (RowInRound(item, round) is { } row)
                {
                    yield return row;
                }
            }

            foreach (var row in _join.TakeLeftovers())
            {
                yield return row;
            }
        }
    }

    protected override SourceRow RowOf(SourceItem item) => KindOf(item.Json) == LineKind.Gate
        ? new SourceEvent(item.File, item.Json, HasId: false, () => OwliaBotRows.Gate(item.Json))
        : new SourceEvent(item.File, item.Json, HasId: true, () => OwliaBotRows.SessionKey(item.Json));

    private static OperationHalf? HalfOf(in SourceItem item) => KindOf(item.Json) switch
    {
        LineKind.Opening => new OperationHalf(item.File, item.Json.Get("id").String()!, IsOpening: true, item.Json),
        LineKind.Closing => new OperationHalf(item.File, item.Json.Get("_finalize").String()!, IsOpening: false, item.Json),
        _ => null,
    };

    private static LineKind KindOf(JsonElement line)
    {
        if (line.Get("_finalize").String() is not null)
        {
            return LineKind.Closing;
        }

        // Sealbook's own records look much like an opening line, and have a seq.
        if (!line.Has("ts") || line.Has("seq"))
        {
            return LineKind.Other;
        }

        var hasId = line.Get("id").String() is not null;
        var isAboutCall = line.Has("tool") && line.Has("result");
        return (hasId, isAboutCall) switch
        {
            (true, true) => LineKind.Opening,
            (true, false) when line.Has("event") && line.Has("sessionKeyId") => LineKind.SessionKey,
            (false, true) when line.Has("session") || line.Has("durationMs") => LineKind.Gate,
            _ => LineKind.Other,
        };
    }

    /// <summary>A line that needs no partner is a row of the first round.</summary>
    private SourceRow? RowInRound(SourceItem item, int round)
    {
        if (HalfOf(item) is { } half)
        {
            return _join.Take(half, round);
        }

        return round == 0 ? RowOf(item) : null;
    }
}
