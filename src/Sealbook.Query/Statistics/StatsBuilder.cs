using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Query.Statistics;

/// <summary>Turns an index's sums into the overview.</summary>
internal static class StatsBuilder
{
    private const int DefaultDays = 7;
    private const int TopCount = 10;

    public static LogStats Build(QuerySession session, RowFilter filter)
    {
        var now = session.Site.Now;
        if (!filter.Only("since", "until", "from-tick", "to-tick").Pairs.Any())
        {
            filter = filter.Where("since", Timestamp.Format(now.AddDays(-DefaultDays)));
        }

        var tally = session.Tally(
            filter, Member.Type, Member.Result, Member.Tier, Member.EffectiveTier, Member.Tool, Member.User, Member.Violation);
        DiscountGuardRecords(session, filter, tally);
        var (unit, activity) = ActivityChart.Of(tally.Quarters, session.Site.Time.LocalTimeZone);
        return new LogStats
        {
            Since = filter.Since > DateTimeOffset.MinValue ? filter.Since : null,
            Until = filter.Until,
            Total = tally.Total,
            Violations = tally.CountsOf(Member.Violation).GetValueOrDefault("true"),
            ByResult = [.. Shares(tally, Member.Result)],
            ByTier = ByName(tally, Member.Tier),
            ByEffectiveTier = ByName(tally, Member.EffectiveTier),
            TopTypes = [.. Shares(tally, Member.Type).Take(TopCount)],
            TopTools = [.. Shares(tally, Member.Tool).Take(TopCount)],
            TopUsers = [.. Shares(tally, Member.User).Take(TopCount)],
            Transactions = tally.Spending.Transactions,
            AmountUsd = tally.Spending.AmountUsd,
            UnsettledUsd = tally.Spending.UnsettledUsd,
            GasUsed = tally.Spending.GasUsed,
            GasUsd = tally.Spending.GasUsd,
            KeysActive = CountActiveKeys(session, filter, now),
            KeysCreated = tally.CountsOf(Member.Type).GetValueOrDefault("key.created"),
            KeysRevoked = tally.CountsOf(Member.Type).GetValueOrDefault("key.revoked"),
            ActivityUnit = unit,
            Activity = activity,
        };
    }

    // They name the tool of the call that they are about, which would then count several times.
    private static void DiscountGuardRecords(QuerySession session, RowFilter filter, Tally tally)
    {
        if (!filter.Only("type").Pairs.Any() && tally.CountsOf(Member.Type).Keys.Any(EventTypes.IsReserved))
        {
            var own = session.Tally(filter.Where("type", "key.*", "guard.*"), Member.Tool);
            foreach (var (tool, count) in own.CountsOf(Member.Tool))
            {
                tally.AddValue(Member.Tool, tool, -count);
            }
        }
    }

    private static IEnumerable<Share> Shares(Tally tally, Member member) => tally.CountsOf(member)
        .Where(count => count.Value > 0)
        .OrderByDescending(count => count.Value).ThenBy(count => count.Key, StringComparer.Ordinal)
        .Select(count => Share.Of(count.Key, count.Value, tally.Total));

    private static Share[] ByName(Tally tally, Member member) =>
        [.. Shares(tally, member).OrderBy(share => share.Name, StringComparer.Ordinal)];

    // A key is active or not whenever it was made, so the period does not narrow this.
    private static int CountActiveKeys(QuerySession session, RowFilter filter, DateTimeOffset now) => session
        .Tally(filter.Only("source", "session-key").Where("type", KeyEvents.All))
        .Keys.Count(key => !KeyEvents.Endings.Contains(key.Value.LastType)
            && (key.Key.Source is not null || !(ExpiryOf(session, key.Value.CreatedSeq) <= now)));

    private static DateTimeOffset? ExpiryOf(QuerySession session, long createdSeq) =>
        createdSeq >= 0
        && new RecordFields(session.Records.Fetch(createdSeq)).Element(Member.Params).Find("permissions")?.Find("expiresAt")
            is { } expiry
            ? MemberValue.ParseTime(expiry.Scalar())
            : null;
}
