using System.Diagnostics.Metrics;
using Sealbook.Sealing;
using Sealbook.Site;
using Sealbook.Witnessing;

namespace Sealbook.Server.Witnessing;

/// <summary>A witness's instruments. Only a log that was cosigned gets a tag of its own, so a stranger can add none.</summary>
internal static class WitnessMetrics
{
    private static readonly Counter<long> Requests =
        Telemetry.Meter.CreateCounter<long>("sealbook.witness.requests", null, "Requests to cosign, by their result.");

    private static readonly Gauge<long> Records =
        Telemetry.Meter.CreateGauge<long>("sealbook.witness.cosigned.records", null, "The size that was last cosigned.");

    private static readonly Gauge<long> Time =
        Telemetry.Meter.CreateGauge<long>("sealbook.witness.cosigned.timestamp", "s", "When a log was last cosigned.");

    public static void Count(WitnessReply reply) => Requests.Add(1, new KeyValuePair<string, object?>("result", ResultOf(reply)));

    public static void NoteCosigned(Checkpoint checkpoint, long unixSeconds)
    {
        var origin = new KeyValuePair<string, object?>("origin", checkpoint.Origin);
        Records.Record(checkpoint.Size, origin);
        Time.Record(unixSeconds, origin);
    }

    private static string ResultOf(WitnessReply reply) => reply.Status switch
    {
        _ when reply.Contradiction is not null => "conflict",
        WitnessReply.Cosigned => "cosigned",
        WitnessReply.OtherSize => "other_size",
        WitnessReply.Inconsistent => "inconsistent",
        WitnessReply.UnknownLog or WitnessReply.UnknownSigner => "unknown",
        WitnessReply.Malformed => "malformed",
        _ => "failed",
    };
}
