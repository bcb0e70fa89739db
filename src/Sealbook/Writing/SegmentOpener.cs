using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard.Deciding;
using Sealbook.History;
using Sealbook.Platform;

namespace Sealbook.Writing;

/// <summary>Composes the start of a new segment: the record that carries the state on.</summary>
internal static class SegmentOpener
{
    public static void AddOpening(Commit commit, LogSite site)
    {
        var head = commit.Head;
        site.Options.FoldServerState?.Invoke(head.State.Server);
        var overflow = Overflow.TakeFrom(head.State.Guard);
        commit.Add(Draft.Own(
            EventTypes.Segment,
            commit.Now,
            json => head.State.WriteTo(SegmentOpening.WriteMembers(json, head.Vkey, head.Edge).Name("state"u8))
                .AddUptime(Uptime.Beside(site.Time))));
        if (overflow is not null)
        {
            commit.GuardForOutcome.Record(overflow);
        }
    }
}
