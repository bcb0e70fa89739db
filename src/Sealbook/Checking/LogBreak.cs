using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Verification;

namespace Sealbook.Checking;

/// <summary>The loss after which a log was started. It is damage until an operator acknowledges it, and always shown.</summary>
internal sealed record LogBreak(RepairRecord Repair, Damage Damage, Acknowledgement? Acknowledged)
{
    public static LogBreak? Find(List<SegmentReport> reports)
    {
        if (reports.Find(report => report.Repair is not null) is not { Repair: { } repair } segment)
        {
            return null;
        }

        var answer = reports.Select(report => report.Acknowledgement).FirstOrDefault(found => found?.Seq > repair.Seq);
        return new LogBreak(repair, segment.At(repair.Seq, DamageKind.Break, repair.Description), answer);
    }

    public static JsonBuffer Write(LogBreak found, JsonBuffer json) => json
        .Add("seq", found.Repair.Seq).Add("message", found.Repair.Description).Add("setAside", found.Repair.SetAside)
        .AddObject("acknowledged", found.Acknowledged, Acknowledgement.Write);
}
