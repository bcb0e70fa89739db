namespace Sealbook.Settings;

/// <summary>The <c>[guard]</c> table.</summary>
public sealed record GuardSettings
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromDays(1);

    /// <summary>The daily limit of a session key that is created without one.</summary>
    public decimal DailyLimitUsd { get; init; } = 200;

    /// <summary>The lifetime of a session key that is created without one.</summary>
    public TimeSpan KeyTtl { get; init; } = TimeSpan.FromHours(24);

    /// <summary>How long a Tier 1 or 2 operation waits for its answer. At most a day.</summary>
    public TimeSpan ConfirmTimeout { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>How old the approver's last heartbeat may be. It applies once there has been one.</summary>
    public TimeSpan ApproverOfflineAfter { get; init; } = TimeSpan.FromMinutes(30);

    /// <summary>How long a command under <c>sealbook run</c> has to end after an emergency stop, before it is killed.</summary>
    public TimeSpan StopGrace { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>When there are any, a call to another contract sets off the <c>unlisted-contract</c> rule.</summary>
    public IReadOnlyList<string> AllowedContracts { get; init; } = [];

    internal (string Key, string Problem)? FirstProblem() => this switch
    {
        _ when !Money.IsLimit(DailyLimitUsd) => ("guard.daily_limit_usd", $"must be {Money.ExpectedLimit}"),
        _ when !Duration.IsInRange(KeyTtl) => ("guard.key_ttl", $"must be {Duration.Expected}"),
        _ when !Duration.IsInRange(ApproverOfflineAfter) => ("guard.approver_offline_after", $"must be {Duration.Expected}"),
        _ when !IsWait(ConfirmTimeout) => ("guard.confirm_timeout", "must be from 1ms to 24h"),
        _ when !IsWait(StopGrace) => ("guard.stop_grace", "must be from 1ms to 24h"),
        _ => null,
    };

    private static bool IsWait(TimeSpan length) => Duration.IsInRange(length) && length <= LongestWait;
}
