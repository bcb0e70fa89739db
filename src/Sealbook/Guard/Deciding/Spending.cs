using Sealbook.Events;
using Sealbook.Guard.Classifying;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard.Deciding;

/// <summary>What may be done under a session key, and the account of what was.</summary>
internal sealed class Spending(GuardLog log)
{
    private KeyLedger Keys => log.State.Keys;

    public static bool AreAllowed(IReadOnlyList<string?> contracts, IReadOnlyList<string> allowed) =>
        allowed.Count == 0 || contracts.All(contract => allowed.Contains(contract?.Trim(), StringComparer.OrdinalIgnoreCase));

    /// <summary>Why a key cannot take that much more, if it cannot.</summary>
    public static Refusal? LimitRefusal(SessionKeyInfo key, decimal usd, int uses)
    {
        if (key.DailySpentUsd + usd > key.DailyLimitUsd)
        {
            var total = Money.Format(key.DailySpentUsd + usd);
            var reason = $"{total} in one day is over the session key's limit of {Money.Format(key.DailyLimitUsd)}";
            return new(ErrorCodes.LimitReached, reason) { Trips = BuiltInRules.DailyLimit };
        }

        if (key.TotalUses + uses > key.MaxUses)
        {
            var reason = $"{key.TotalUses + uses} uses are over the session key's limit of {key.MaxUses}";
            return new(ErrorCodes.LimitReached, reason) { Trips = BuiltInRules.MaxUses };
        }

        return null;
    }

    public Refusal? RefusalOf(Call call)
    {
        if (call.Key is null)
        {
            return call.Usd > 0 && Keys.HasEverHadKey
                ? new(ErrorCodes.SessionKeyRefused, "it has an amount but names no session key, and this log uses them")
                : null;
        }

        return Keys.Find(call.Key)?.AsOf(log.Now) switch
        {
            null => new(ErrorCodes.SessionKeyRefused, "no live session key has the id that it names; see `sealbook keys`"),
            { EndedAt: not null } key => Refusal.KeyEnded(key.Status),
            { ChainId: { } chain } when call.ChainId is { } asked && asked != chain =>
                new(ErrorCodes.SessionKeyRefused, $"its session key is for chain {chain} only"),
            var key when !AreAllowed(call.Contracts, key.AllowedContracts) =>
                new(ErrorCodes.ContractRefused, "its contract is not among those that its session key lists"),
            var key => LimitRefusal(key, Money.Counted(call.Usd), uses: 1),
        };
    }

    public Refusal? EndedKeyRefusal(string? id) =>
        Keys.Find(id)?.AsOf(log.Now) is { EndedAt: not null } key ? Refusal.KeyEnded(key.Status) : null;

    public void Activate(string? id, string causedBy)
    {
        if (Keys.Live.Find(id) is { Status: SessionKeyStatus.Created })
        {
            log.Add(log.Record(EventTypes.KeyActivated, new Cause(causedBy, id).ToHead(), Actor.System));
        }
    }

    /// <summary>Records a use. What was reserved is counted already, and only a larger amount changes it.</summary>
    /// <returns>Whether it counted more than was reserved, so that the key may now be over a limit.</returns>
    public bool Use(AuditEvent item, AuditResult? result, Cause cause, decimal? reserved)
    {
        Activate(cause.Key, cause.Id!);
        if (Keys.Find(cause.Key)?.On(log.Now) is not { } before)
        {
            return false;
        }

        var usd = Math.Max(reserved ?? 0, Money.Counted(item.AmountUsd));
        var key = before.Charged(usd - (reserved ?? 0), uses: reserved is null ? 1 : 0, log.Now);
        var wasOnEarlierDay = reserved is null && item.At < DailyBudget.DayOf(log.Now);
        if (wasOnEarlierDay)
        {
            key = key with { DailySpentUsd = before.DailySpentUsd };
        }

        var head = cause.ToHead().With([(Member.AmountUsd, usd), (Member.TxHash, item.TxHash), (Member.ChainId, key.ChainId)]);
        log.Add(log.Record(EventTypes.KeyUsed, head, Actor.System, json => json
            .Add("operation", cause.Id).Add("outcome", result?.Word())
            .AddObject(
                "stats", key, (_, stats) => SessionKeyInfo.WriteStats(key, stats).Add("balance", Balance.ReportedBy(item)))));
        CarryOver(key.DailySpentUsd - before.DailySpentUsd, cause);
        return usd != reserved;
    }

    /// <summary>A successor shares its day's budget with the rotated key, whose operations may end after the rotation.</summary>
    private void CarryOver(decimal usd, Cause cause)
    {
        if (usd <= 0 || Keys.LiveSuccessorOf(cause.Key)?.On(log.Now) is not { } successor || successor.Id == cause.Key)
        {
            return;
        }

        var charged = successor with { DailySpentUsd = Money.Add(successor.DailySpentUsd, usd) };
        log.Add(log.Record(EventTypes.KeyUsed, (cause with { Key = successor.Id }).ToHead(), Actor.System, json => json
            .Add("operation", cause.Id).Add("carriedFrom", cause.Key).AddDecimal("carriedUsd", usd)
            .AddObject("stats", charged, SessionKeyInfo.WriteStats)));
    }
}
