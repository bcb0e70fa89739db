using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard;

// What may be done under a session key, and the account of what was.
internal sealed partial class Gatekeeper
{
    private static bool AreAllowed(IReadOnlyList<string?> contracts, IReadOnlyList<string> allowed) =>
        allowed.Count == 0 || contracts.All(contract => allowed.Contains(contract?.Trim(), StringComparer.OrdinalIgnoreCase));

    private static Refusal? LimitRefusal(SessionKeyInfo key, decimal usd, int uses) =>
        key.DailySpentUsd + usd > key.DailyLimitUsd
            ? new(
                ErrorCodes.LimitReached,
                $"{Money.Format(key.DailySpentUsd + usd)} in one day is over the session key's limit of "
                + Money.Format(key.DailyLimitUsd))
            { Trips = RuleBook.DailyLimit }
        : key.TotalUses + uses > key.MaxUses
            ? new(ErrorCodes.LimitReached, $"{key.TotalUses + uses} uses are over the session key's limit of {key.MaxUses}")
            {
                Trips = RuleBook.MaxUses,
            }
        : null;

    private Refusal? KeyRefusal(Call call)
    {
        if (call.Key is null)
        {
            return call.Usd > 0 && State.Keys.HasEverHadKey
                ? new(ErrorCodes.SessionKeyRefused, "it has an amount but names no session key, and this log uses them")
                : null;
        }

        return State.Keys.Find(call.Key)?.On(Now) switch
        {
            null => new(ErrorCodes.SessionKeyRefused, "no live session key has the id that it names; see `sealbook keys`"),
            { EndedAt: not null } key => Refusal.KeyEnded(key.Status),
            { ChainId: { } chain } when (call.ChainId ?? chain) != chain =>
                new(ErrorCodes.SessionKeyRefused, $"its session key is for chain {chain} only"),
            var key when !AreAllowed(call.Contracts, key.AllowedContracts) =>
                new(ErrorCodes.ContractRefused, "its contract is not among those that its session key lists"),
            var key => LimitRefusal(key, Money.Counted(call.Usd), uses: 1),
        };
    }

    private Refusal? EndedKeyRefusal(string? id) => State.Keys.Ended.Find(id) is { } key ? Refusal.KeyEnded(key.Status) : null;

    private void Activate(string? id, string causedBy)
    {
        if (State.Keys.Live.Find(id) is { Status: SessionKeyStatus.Created })
        {
            commit.Add(Record(EventTypes.KeyActivated, new Cause(causedBy, id).ToHead(), Actor.System));
        }
    }

    private void LearnUse(AuditEvent item, Cause cause, bool isLive)
    {
        if (isLive)
        {
            Use(item, cause, reserved: null);
        }
        else if (item.AmountUsd > 0 || item.TxHash is not null)
        {
            Fire(rules.Find(RuleBook.EndedKey), cause, "spending was reported under a session key that has ended");
        }
    }

    /// <summary>Records a use. What was reserved is counted already, and only a larger amount changes it.</summary>
    private void Use(AuditEvent item, Cause cause, decimal? reserved)
    {
        Activate(cause.Key, cause.Id!);
        if (State.Keys.Find(cause.Key)?.On(Now) is not { } before)
        {
            return;
        }

        var usd = Math.Max(reserved ?? 0, Money.Counted(item.AmountUsd));
        var key = before.Charged(usd - (reserved ?? 0), uses: reserved is null ? 1 : 0, Now);
        key = reserved is null && item.At < SessionKeyInfo.DayOf(Now) ? key with { DailySpentUsd = before.DailySpentUsd } : key;
        var head = cause.ToHead().With([(Member.AmountUsd, usd), (Member.TxHash, item.TxHash), (Member.ChainId, key.ChainId)]);
        var balance = item.Details?.ToElement().Find("balance")?.Scalar() is { Length: <= 200 } reported ? reported : null;
        commit.Add(Record(EventTypes.KeyUsed, head, Actor.System, json => json
            .Add("operation", cause.Id).Add("outcome", item.Result?.Word())
            .AddObject("stats", key, (_, stats) => SessionKeyInfo.WriteStats(key, stats).Add("balance", balance))));
        if (usd != reserved)
        {
            FireIfOverLimit(cause);
        }
    }
}
