using System.Security.Cryptography;
using Sealbook.Drafting;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard;

/// <summary>The terms of a new session key. Sealbook never sees its private half.</summary>
public sealed record SessionKeyOptions
{
    private const int MaxContracts = 100;

    /// <summary>Up to 128 ASCII letters, digits and <c>. _ - :</c> that no key has had. The default is a random one.</summary>
    public string? Id { get; init; }

    /// <inheritdoc cref="SessionKeyInfo.PublicKey"/>
    public string? PublicKey { get; init; }

    /// <inheritdoc cref="SessionKeyInfo.ChainId"/>
    public long? ChainId { get; init; }

    /// <inheritdoc cref="SessionKeyInfo.MaxBalance"/>
    public string? MaxBalance { get; init; }

    /// <inheritdoc cref="SessionKeyInfo.AllowedContracts"/>
    public IReadOnlyList<string> AllowedContracts { get; init; } = [];

    /// <summary>What it may spend in one UTC day. The default is <see cref="GuardSettings.DailyLimitUsd"/>.</summary>
    public decimal? DailyLimitUsd { get; init; }

    /// <inheritdoc cref="SessionKeyInfo.MaxUses"/>
    public long? MaxUses { get; init; }

    /// <summary>How long it lives, up to a year. The default is <see cref="GuardSettings.KeyTtl"/>.</summary>
    public TimeSpan? Ttl { get; init; }

    /// <summary>A copy with an id, and with its text fit to be stored as it is.</summary>
    /// <exception cref="AuditException">A term is out of range, or redaction would change it.</exception>
    internal SessionKeyOptions Checked(Drafter drafter)
    {
        var problem = this switch
        {
            { Id: { } id } when id.Length is 0 or > 128 || !id.All(IsIdLetter) || id[0] == '-' =>
                "a key's id must be up to 128 ASCII letters, digits and . _ - : and not start with -",
            { Id: { } id } when drafter.Stored("sessionKey", id) != id =>
                "that id would be redacted or cut in the records that name it; choose a shorter one that looks like no secret",
            { DailyLimitUsd: { } limit } when !Money.IsLimit(limit) => $"the daily limit must be {Money.ExpectedLimit}",
            { MaxUses: < 1 } => "the number of uses must be at least 1",
            { ChainId: < 0 } => "the chain's id must not be negative",
            { Ttl: { } length } when !Duration.IsInRange(length) => $"a key's lifetime must be {Duration.Expected}",
            { MaxBalance: { } balance } when balance.TrimStart().StartsWith('-') => "the maximum balance must not be negative",
            _ when AllowedContracts.Any(contract => contract?.Trim().AsSpan().ContainsAny(", ") == true) =>
                "give each contract's address by itself, not as a list",
            { AllowedContracts.Count: > MaxContracts } => $"a key may list at most {MaxContracts} contracts",
            _ => null,
        };
        if (problem is not null)
        {
            throw AuditException.Invalid(problem);
        }

        return this with
        {
            Id = Id ?? $"key_{RandomNumberGenerator.GetHexString(12, lowercase: true)}",
            PublicKey = PublicKey is null ? null : Public(drafter, PublicKey, "the public key", 1024),
            MaxBalance = MaxBalance is null ? null : Public(drafter, MaxBalance, "the maximum balance", 100),
            AllowedContracts = [.. AllowedContracts.Select(contract => Public(drafter, contract, "a contract's address", 128))],
        };
    }

    /// <summary>What an approver is shown of a request for this key.</summary>
    internal JsonBuffer WriteMembers(JsonBuffer json, GuardSettings settings) => json
        .Add("keyId", Id).Add("publicKey", PublicKey).Add("maxBalance", MaxBalance).Add("allowedContracts", AllowedContracts)
        .AddDecimal("dailyLimitUsd", DailyLimitUsd ?? settings.DailyLimitUsd).Add("maxUses", MaxUses)
        .Add("ttl", Duration.Format(Ttl ?? settings.KeyTtl));

    internal SessionKeyInfo ToKey(GuardSettings settings, DateTimeOffset now) => new(Id!)
    {
        PublicKey = PublicKey,
        ChainId = ChainId,
        MaxBalance = MaxBalance,
        AllowedContracts = AllowedContracts,
        DailyLimitUsd = DailyLimitUsd ?? settings.DailyLimitUsd,
        MaxUses = MaxUses,
        CreatedAt = now,
        ExpiresAt = Timestamp.Truncate(now + (Ttl ?? settings.KeyTtl)),
    };

    private static bool IsIdLetter(char c) => char.IsAsciiLetterOrDigit(c) || c is '.' or '_' or '-' or ':';

    private static string Public(Drafter drafter, string text, string what, int longest)
    {
        if (string.IsNullOrWhiteSpace(text) || text.Length > longest)
        {
            throw AuditException.Invalid($"{what} must be from 1 to {longest} characters");
        }

        if (drafter.Redactor.LooksSecret(text))
        {
            throw AuditException.Invalid($"{what} looks like a secret, and would stay in the log for ever");
        }

        return text.Trim();
    }
}
