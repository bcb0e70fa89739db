using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Guard;

/// <summary>What an outcome or an event shows.</summary>
internal static class Evidence
{
    /// <summary>Whether a reservation can be given back. In doubt it cannot: a timeout may yet be mined.</summary>
    public static bool ShowsNothingSpent(AuditEvent outcome, AuditResult result) => (result, outcome) switch
    {
        (AuditResult.Success or AuditResult.Unknown, _) or (_, { TxHash: not null }) => false,
        (AuditResult.Denied or AuditResult.Escalated, _) or (_, { AmountUsd: 0 }) => true,
        (_, { AmountUsd: not null }) => false,

        // 124 is from timeout(1), and above 128 a signal ended the command: at any point in its work.
        (AuditResult.Failure or AuditResult.Error, _) => outcome.ExitCode is not (124 or > 128),
        _ => Unstarted.IsStatedBy(outcome),
    };

    /// <summary>Whether an event used its key. Its amount is what was attempted, so the result alone decides.</summary>
    public static bool ShowsUse(AuditEvent item, AuditResult result) =>
        (item.Tool ?? item.TxHash ?? (object?)item.AmountUsd) is not null
        && !item.Type!.StartsWith("approval.", StringComparison.Ordinal)
        && (item.TxHash is not null
            || (result is not (AuditResult.Denied or AuditResult.Escalated or AuditResult.Failure or AuditResult.Error)
                && item.Confirmation?.Approved != false));

    /// <summary>The answer to a confirmation that the host asked for itself. Silence is none.</summary>
    public static bool? Answer(AuditEvent item, string? type, AuditResult result) =>
        type == "approval.granted" || item.Confirmation?.Approved == true ? true
        : result == AuditResult.Denied && (type == "approval.denied" || item.Confirmation?.Approved == false) ? false
        : null;
}
