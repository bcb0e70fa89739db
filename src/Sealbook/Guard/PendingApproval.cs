using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard.State;
using Sealbook.Json;

namespace Sealbook.Guard;

/// <summary>An operation that waits for its confirmation.</summary>
public sealed class PendingApproval
{
    private readonly Request _request;
    private readonly byte[] _flatIntent;

    internal PendingApproval(Request request, byte[] flatIntent) => (_request, _flatIntent) = (request, flatIntent);

    /// <summary>The operation's id.</summary>
    public string Id => _request.Id;

    /// <summary>Its tier after escalation.</summary>
    public Tier Tier => _request.Tier;

    /// <summary>When it began to wait.</summary>
    public DateTimeOffset RequestedAt => _request.RequestedAt;

    /// <summary>When silence ends it.</summary>
    public DateTimeOffset ExpiresAt => _request.ExpiresAt;

    /// <summary>The scopes that it can be approved with.</summary>
    public IReadOnlyList<ApprovalScope> Scopes => [.. _request.Scopes];

    /// <summary>The intent as the log has it: classified and redacted.</summary>
    public AuditEvent Intent => field ??= EventParser.FromStored(new RecordFields(_flatIntent));

    internal static JsonBuffer Write(PendingApproval approval, JsonBuffer json) => json
        .Add("id", approval.Id).Add("description", EventCatalogue.DescribeUnstarted(approval.Intent, "Wants to"))
        .Add("effectiveTier", (long)approval.Tier)
        .Add("requestedAt", approval.RequestedAt).Add("expiresAt", approval.ExpiresAt)
        .Add("scopes", approval.Scopes.Select(scope => scope.Word()))
        .AddMembers(JsonText.Parse(approval._flatIntent), except: ["id", "effectiveTier", "keep", "result"]);
}

/// <summary>What a person said when the host asked them in the conversation.</summary>
public sealed class ConfirmationAnswer
{
    private ConfirmationAnswer(string user, ApprovalScope? scope, string? reason) =>
        (User, Scope, Reason) = (user, scope, reason);

    internal string User { get; }

    /// <summary>Null for a no.</summary>
    internal ApprovalScope? Scope { get; }

    internal string? Reason { get; }

    /// <summary>Yes.</summary>
    public static ConfirmationAnswer Approve(string user, ApprovalScope scope = ApprovalScope.Once) => new(user, scope, null);

    /// <summary>No.</summary>
    public static ConfirmationAnswer Deny(string user, string? reason = null) => new(user, null, reason);
}
