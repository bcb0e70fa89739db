namespace Sealbook.Settings;

/// <summary>The names of the rules that every log has.</summary>
internal static class BuiltInRules
{
    public const string RefusedConfirmations = "refused-confirmations";
    public const string SignErrors = "sign-errors";
    public const string DailyLimit = "daily-limit";
    public const string MaxUses = "max-uses";
    public const string UnlistedContract = "unlisted-contract";
    public const string EndedKey = "ended-key";
    public const string ApproverOffline = "approver-offline";
    public const string MaxBalance = "max-balance";
    public const string GuardBypassed = "guard-bypassed";
    public const string UncountedSpending = "uncounted-spending";

    public static string[] All { get; } =
    [
        RefusedConfirmations, SignErrors, DailyLimit, MaxUses, UnlistedContract, EndedKey, ApproverOffline,
        MaxBalance, GuardBypassed, UncountedSpending,
    ];

    /// <summary>Whether the guard itself detects the rule's cause, so that it counts no matches.</summary>
    public static bool IsDetected(string name) => name is not (RefusedConfirmations or SignErrors) && All.Contains(name);

    /// <summary>Whether version 0.1.0 lacked it, so that a file may have a rule of its own with that name.</summary>
    public static bool MayBeReplaced(string name) => name is MaxBalance or GuardBypassed or UncountedSpending;
}
