using Sealbook.Checking;
using Sealbook.Reading;
using Sealbook.Site;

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
        var trust = new LocalTrust(site);
        using var all = site.Store.Snapshot();
        if (all.Count == 0)
        {
            throw site.NoLog();
        }

        var segments = all.Skip(all.IndexOf(seq)).ToList();
        var anchor = trust.Anchor?.Size > segments[0].FirstSeq ? trust.Anchor : null;

        // The anchor's root covers everything before it, so earlier signatures add nothing.
        var plan = new CheckPlan(trust.FindChecker, [anchor?.Size ?? 0]) { SignaturesFrom = anchor?.Size ?? 0 };
        return ChainCheck.Run(segments, plan, anchor).Damage;
    });
}
