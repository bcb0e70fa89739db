using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Guard;

/// <summary>An approval that lets one user's later Tier 2 calls of one tool run unasked.</summary>
public sealed class Grant
{
    internal Grant(string id, ApprovalScope scope, string covers, string tool, string by, DateTimeOffset createdAt) =>
        (Id, Scope, Covers, Tool, By, CreatedAt) = (id, scope, covers, tool, by, createdAt);

    /// <summary>The token id that outcomes under it carry in their <c>authorization</c>.</summary>
    public string Id { get; }

    /// <summary>How far it reaches.</summary>
    public ApprovalScope Scope { get; }

    /// <summary>The tool, or the type of an operation that has none.</summary>
    public string Tool { get; }

    /// <summary>The approver.</summary>
    public string By { get; }

    /// <summary>When it was given.</summary>
    public DateTimeOffset CreatedAt { get; }

    /// <summary>When it lapses. Null for <see cref="ApprovalScope.Always"/>.</summary>
    public DateTimeOffset? ExpiresAt { get; internal init; }

    /// <summary>See <see cref="State.GrantCoverage.HashFor"/>.</summary>
    internal string Covers { get; }

    internal bool IsInForce(DateTimeOffset now) => ExpiresAt is null || ExpiresAt > now;

    internal static Grant Read(JsonElement json) => new(
        json.Text("tokenId"),
        json.Word<ApprovalScope>("scope"),
        json.Text("covers"),
        json.Text("tool"),
        json.Text("triggeredBy"),
        json.Time("createdAt"))
    {
        ExpiresAt = json.Optional("expiresAt")?.Time(),
    };

    internal static JsonBuffer Write(Grant grant, JsonBuffer json) => json
        .Add("tokenId", grant.Id).Add("scope", grant.Scope.Word()).Add("tool", grant.Tool).Add("triggeredBy", grant.By)
        .Add("createdAt", grant.CreatedAt).Add("expiresAt", grant.ExpiresAt).Add("covers", grant.Covers);
}
