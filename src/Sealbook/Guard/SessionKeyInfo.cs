using System.Text.Json;
using Sealbook.Events;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard;

/// <summary>Where a session key is in its life. The last three are final.</summary>
public enum SessionKeyStatus
{
    /// <summary>It is live and has not been used.</summary>
    Created,

    /// <summary>It is live and has been used.</summary>
    Active,

    /// <summary>Another key replaced it.</summary>
    Rotated,

    /// <summary>An operator, a rule or an emergency stop ended it, or it reached a limit.</summary>
    Revoked,

    /// <summary>Its time ran out.</summary>
    Expired,
}

/// <summary>A session key at one moment. Its totals include what open operations have reserved.</summary>
public sealed record SessionKeyInfo
{
    internal SessionKeyInfo(string id) => Id = id;

    /// <summary>What an operation gives as <see cref="AuditEvent.SessionKey"/>.</summary>
    public string Id { get; }

    /// <summary>Where it is in its life.</summary>
    public SessionKeyStatus Status { get; internal init; }

    /// <summary>The wallet's public key or address.</summary>
    public string? PublicKey { get; internal init; }

    /// <summary>The only chain that it may be used on.</summary>
    public long? ChainId { get; internal init; }

    /// <summary>The most that the wallet should hold. It is recorded, not enforced.</summary>
    public string? MaxBalance { get; internal init; }

    /// <summary>When there are any, the only contracts that it may call.</summary>
    public IReadOnlyList<string> AllowedContracts { get; internal init; } = [];

    /// <summary>What it may spend in one UTC day.</summary>
    public decimal DailyLimitUsd { get; internal init; }

    /// <summary>How often it may be used.</summary>
    public long? MaxUses { get; internal init; }

    /// <summary>When it was created.</summary>
    public DateTimeOffset CreatedAt { get; internal init; }

    /// <summary>When its time runs out.</summary>
    public DateTimeOffset ExpiresAt { get; internal init; }

    /// <summary>When it ended, or null while it is live.</summary>
    public DateTimeOffset? EndedAt { get; internal init; }

    /// <summary>How often it has been used.</summary>
    public long TotalUses { get; internal init; }

    /// <summary>What it has spent in its life.</summary>
    public decimal TotalSpentUsd { get; internal init; }

    /// <summary>What it has spent today.</summary>
    public decimal DailySpentUsd { get; internal init; }

    /// <summary>What is left of today's limit.</summary>
    public decimal RemainingDailyUsd => Math.Max(0, DailyLimitUsd - DailySpentUsd);

    /// <summary>The start of the day that <see cref="DailySpentUsd"/> is for.</summary>
    internal DateTimeOffset Day { get; init; }

    /// <inheritdoc cref="DailyBudget.Left"/>
    internal DaySpent? LeftDay { get; init; }

    /// <summary>The id of the key that it was rotated into.</summary>
    internal string? ReplacedBy { get; init; }

    /// <summary>From the <c>params</c> of <c>key.created</c>.</summary>
    internal static SessionKeyInfo FromCreation(string id, DateTimeOffset time, JsonElement json)
    {
        var permissions = json.GetProperty("permissions");
        var key = new SessionKeyInfo(id)
        {
            PublicKey = json.Optional("publicKey")?.Text(),
            ChainId = json.Optional("chainId")?.GetInt64(),
            MaxBalance = permissions.Optional("maxBalance")?.Text(),
            AllowedContracts = permissions.Texts("allowedContracts"),
            DailyLimitUsd = permissions.Decimal("dailyLimitUsd"),
            MaxUses = permissions.Optional("maxUses")?.GetInt64(),
            CreatedAt = time,
            ExpiresAt = permissions.Time("expiresAt"),
            Day = DailyBudget.DayOf(time),
        };
        return json.Optional("stats") is { } stats ? key.WithStats(stats) : key;
    }

    internal static SessionKeyInfo Read(JsonElement json) => FromCreation(json.Text("id"), json.Time("createdAt"), json) with
    {
        Status = json.Word<SessionKeyStatus>("status"),
        EndedAt = json.Optional("endedAt")?.Time(),
        ReplacedBy = json.Optional("replacedBy")?.Text(),
    };

    internal static JsonBuffer Write(SessionKeyInfo key, JsonBuffer json) =>
        key.WriteTerms(json.Add("id", key.Id).Add("status", key.Status.Word()))
            .Add("createdAt", key.CreatedAt).Add("endedAt", key.EndedAt).Add("replacedBy", key.ReplacedBy)
            .AddObject("stats", key, WriteStats);

    internal static JsonBuffer WriteStats(SessionKeyInfo key, JsonBuffer json) => json
        .Add("totalUses", key.TotalUses).AddDecimal("totalSpentUsd", key.TotalSpentUsd).Add("day", key.Day)
        .AddDecimal("dailySpentUsd", key.DailySpentUsd).AddDecimal("remainingDailyUsd", key.RemainingDailyUsd)
        .AddObject("leftDay", key.LeftDay, (left, members) => members.Add("day", left.Day).AddDecimal("spentUsd", left.Usd));

    internal JsonBuffer WriteTerms(JsonBuffer json) => json
        .Add("publicKey", PublicKey).Add("chainId", ChainId).Name("permissions").StartObject()
        .Add("maxBalance", MaxBalance).Add("allowedContracts", AllowedContracts).AddDecimal("dailyLimitUsd", DailyLimitUsd)
        .Add("maxUses", MaxUses).Add("expiresAt", ExpiresAt).EndObject();

    internal SessionKeyInfo WithLifetime(JsonElement json) =>
        this with { TotalUses = json.Integer("totalUses"), TotalSpentUsd = json.Decimal("totalSpentUsd") };

    internal SessionKeyInfo WithStats(JsonElement json) => WithLifetime(json) with
    {
        Day = json.Time("day"),
        DailySpentUsd = json.Decimal("dailySpentUsd"),
        LeftDay = json.Optional("leftDay") is { } left ? new DaySpent(left.Time("day"), left.Decimal("spentUsd")) : null,
    };

    /// <summary>With the budget that is in force at that time.</summary>
    internal SessionKeyInfo On(DateTimeOffset time)
    {
        if (DailyBudget.DayOf(time) == Day)
        {
            return this;
        }

        var (today, left) = new DailyBudget(new DaySpent(Day, DailySpentUsd), LeftDay).On(time);
        return this with { Day = today.Day, DailySpentUsd = today.Usd, LeftDay = left };
    }

    /// <summary>As a person should see it, though its expiry may not be recorded yet.</summary>
    internal SessionKeyInfo AsOf(DateTimeOffset now) =>
        EndedAt is null && ExpiresAt <= now ? On(now) with { Status = SessionKeyStatus.Expired, EndedAt = ExpiresAt } : On(now);

    internal SessionKeyInfo Charged(decimal usd, int uses, DateTimeOffset time)
    {
        var key = On(time);
        return key with
        {
            TotalUses = TotalUses + uses,
            TotalSpentUsd = Money.Add(TotalSpentUsd, usd),
            DailySpentUsd = Money.Add(key.DailySpentUsd, usd),
        };
    }

    /// <summary>What was reserved yesterday adds nothing to today's budget.</summary>
    internal SessionKeyInfo Refunded(decimal usd, DateTimeOffset day) => this with
    {
        TotalUses = TotalUses - 1,
        TotalSpentUsd = Money.Add(TotalSpentUsd, -usd),
        DailySpentUsd = day == Day ? Money.Add(DailySpentUsd, -usd) : DailySpentUsd,
    };
}
