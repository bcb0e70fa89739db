using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>How a call ended.</summary>
/// <param name="Item">The record's members.</param>
/// <param name="Result">The result whose size and hash are yet to be added, which can take a while.</param>
/// <param name="Model">The model that answered a sampling request.</param>
internal readonly record struct Outcome(AuditEvent Item, JsonSlice Result = default, string? Model = null)
{
    public static Outcome Interrupted => new(Running.AsInterrupted(new AuditEvent()));

    public static Outcome Unknown(string reason) => Of(AuditResult.Unknown, reason);

    public static Outcome Of(AuditResult result, string reason) => new(new AuditEvent { Result = result, Reason = reason });
}
