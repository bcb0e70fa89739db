using Sealbook.Events;

namespace Sealbook.Guard.Deciding;

/// <summary>What an outcome or an event shows.</summary>
internal static class Evidence
{
    /// <summary>Whether a reservation can be given back. In doubt it cannot: a timeout may yet be mined.</summary>
    public static bool ShowsNothingSpent(AuditEvent outcome, AuditResult result)
    {
        if (result is AuditResult.Success or AuditResult.Unknown || outcome.TxHash is not null)
        {
            return false;
        }

        if (result is AuditResult.Denied or AuditResult.Escalated)
        {
            return true;
        }

        if (outcome.AmountUsd is { } stated)
        {
            return stated == 0;
        }

        // 124 is from timeout(1), and above 128 a signal ended the command: at any point in its work.
        var wasCutShort = outcome.ExitCode is 124 or > 128;
        return result is AuditResult.Failure or AuditResult.Error ? !wasCutShort : Unstarted.IsStatedBy(outcome);
    }

    /// <summary>Whether the action started. An outcome that only repeats the guard's refusal does not say so.</summary>
    public static bool ShowsItRan(AuditEvent outcome, AuditResult result, AuditResult? refusal)
    {
        if (outcome.TxHash is not null || result == AuditResult.Success)
        {
            return true;
        }

        return result is not (AuditResult.Denied or AuditResult.Escalated) && result != refusal && !Unstarted.IsStatedBy(outcome);
    }

    /// <summary>Whether an event used its key. Its amount is what was attempted, so the result alone decides.</summary>
    public static bool ShowsUse(AuditEvent item, AuditResult result)
    {
        var isAction = item is not { Tool: null, TxHash: null, AmountUsd: null };
        if (!isAction || item.Type!.StartsWith("approval.", StringComparison.Ordinal))
        {
            return false;
        }

        var hasFailed = result is AuditResult.Denied or AuditResult.Escalated or AuditResult.Failure or AuditResult.Error;
        return item.TxHash is not null || !(hasFailed || item.Confirmation?.Approved == false);
    }

    public static bool ShowsSpending(AuditEvent item) => item.AmountUsd > 0 || item.TxHash is not null;

    /// <summary>The answer to a confirmation that the host asked for itself. Silence is none.</summary>
    public static bool? Answer(AuditEvent item, string? type, AuditResult result)
    {
        if (type == "approval.granted" || item.Confirmation?.Approved == true)
        {
            return true;
        }

        var saysNo = type == "approval.denied" || item.Confirmation?.Approved == false;
        return saysNo && result == AuditResult.Denied ? false : null;
    }
}
