using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard.State;
using Sealbook.Json;

namespace Sealbook.Guard;

/// <summary>An operation that waits for its confirmation.</summary>
public sealed class PendingApproval
{
    private readonly byte[] _flatIntent;

    internal PendingApproval(Request request, byte[] flatIntent) =>
        (Id, Tier, RequestedAt, ExpiresAt, Scopes, _flatIntent) =
            (request.Id, request.Tier, request.RequestedAt, request.ExpiresAt, [.. request.Scopes], flatIntent);

    /// <summary>Reads what <see cref="Write"/> wrote.</summary>
    internal PendingApproval(JsonElement json)
    {
        (Id, Tier) = (json.Text("id"), (Tier)json.Integer("effectiveTier"));
        (RequestedAt, ExpiresAt) = (json.Time("requestedAt"), json.Time("expiresAt"));
        Scopes = [.. Enum.GetValues<ApprovalScope>().IntersectBy(json.Texts("scopes"), scope => scope.Word())];
        _flatIntent = new JsonBuffer().StartObject().Add("result", "pending")
            .AddMembers(json, except: ["description", "requestedAt", "expiresAt", "scopes"]).EndObject().ToArray();
    }

    /// <summary>The operation's id.</summary>
    public string Id { get; }

    /// <summary>Its tier after escalation.</summary>
    public Tier Tier { get; }

    /// <summary>When it began to wait.</summary>
    public DateTimeOffset RequestedAt { get; }

    /// <summary>When silence ends it.</summary>
    public DateTimeOffset ExpiresAt { get; }

    /// <summary>The scopes that it can be approved with.</summary>
    public IReadOnlyList<ApprovalScope> Scopes { get; }

    /// <summary>The intent as the log has it: classified and redacted.</summary>
    public AuditEvent Intent => field ??= new RecordFields(_flatIntent).ToEvent();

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
