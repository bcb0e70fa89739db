using Sealbook.Checking;
using Sealbook.Reading;

namespace Sealbook.Verification;

/// <summary>
/// Whether the records from some point on are still what was signed, at a cost that does not depend on those before.
/// It says nothing of the signer or of deletions.
/// </summary>
internal static class RangeCheck
{
    /// <exception cref="AuditException">The log cannot be read.</exception>
    public static Damage? From(LogSite site, long seq) => LogSnapshot.Guarded(() =>
    {
        using var snapshot = LogSnapshot.Open(site);
        var trust = snapshot.Trust;
        var segments = snapshot.Segments.Skip(snapshot.Segments.IndexOf(seq)).ToList();

        // A log that falls short of its anchor may be a standby that lags. Readers warn of that themselves.
        var isAnchored = trust.Anchor?.Size > segments[0].FirstSeq && trust.Anchor?.Size <= snapshot.Size;
        var anchor = isAnchored ? trust.Anchor : null;

        // The anchor's root covers everything before it, so earlier signatures add nothing.
        var plan = new CheckPlan(trust.FindChecker, [anchor?.Size ?? 0]) { SignaturesFrom = anchor?.Size ?? 0 };
        return ChainCheck.Run(segments, plan, anchor).Damage;
    });
}
