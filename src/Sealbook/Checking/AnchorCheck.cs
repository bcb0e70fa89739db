using Sealbook.Sealing;
using Sealbook.Verification;

namespace Sealbook.Checking;

/// <summary>Compares a log with a checkpoint that was kept elsewhere.</summary>
internal static class AnchorCheck
{
    /// <summary>Null when the segments, which are otherwise intact, reach the checkpoint and agree with it.</summary>
    public static Damage? Compare(IReadOnlyList<SegmentReport> reports, Checkpoint? witness, string name = "the anchor")
    {
        if (witness is not { } expected || expected.Size == 0)
        {
            return null;
        }

        var last = reports[^1];
        if (last.Opening?.Origin != expected.Origin)
        {
            return new Damage(
                DamageKind.Forked,
                0,
                $"this is log {last.Opening?.Origin}, but {name} is of log {expected.Origin}");
        }

        if (expected.Size > last.CommittedSize)
        {
            return Cut(last, expected, name);
        }

        return reports.Any(report => report.Roots.TryGetValue(expected.Size, out var root) && root == expected.Root)
            ? null
            : new Damage(
                DamageKind.Forked,
                expected.Size - 1,
                $"history up to this record was rewritten: its root is not the one in {name}");
    }

    public static Damage Cut(SegmentReport last, Checkpoint expected, string name)
    {
        var message = $"the log was cut: it has {last.Edge.Size:N0} records, but {name} shows that it had {expected.Size:N0}";
        return last.Segment.IsClosed
            ? new Damage(DamageKind.Truncated, last.Edge.Size, message + ", and the active file is gone")
            : last.At(last.Edge.Size, DamageKind.Truncated, message);
    }
}
