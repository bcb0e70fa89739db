using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Events;

/// <summary>The members that an event leaves out although its type or its other members settle them.</summary>
internal static class Implied
{
    /// <summary>
    /// The result of an event, or with no type of an outcome. It is a success only if nothing in it says otherwise.
    /// </summary>
    public static AuditResult Result(AuditEvent item, string? type)
    {
        if (item.Result is { } given)
        {
            return given;
        }

        var stated = StatedIn(item, type).Result;
        var byType = type is null ? AuditResult.Success : EventCatalogue.ImpliedResult(type);
        var saysMoreThanType = stated is not (null or AuditResult.Success or AuditResult.Failure or AuditResult.Unknown);
        return byType == AuditResult.Success || saysMoreThanType ? stated ?? byType : byType;
    }

    /// <summary>The event with the members that its type's class in the catalogue would have set.</summary>
    public static AuditEvent Members(AuditEvent item, string type) => type switch
    {
        "security.violation" when item.Violation is null => item.With(Member.Violation, true),
        "server.started" or "server.stopped" when item.Server is null =>
            item.With(Member.Server, Parameter(item, "name")?.Scalar()),
        _ => item,
    };

    private static StatedResult StatedIn(AuditEvent item, string? type)
    {
        var stated = new StatedResult();
        if (!string.IsNullOrWhiteSpace(item.Error) || item.ExitCode is not (null or 0))
        {
            stated.Add(AuditResult.Failure);
        }

        if (WasRefused(item))
        {
            stated.Add(AuditResult.Denied);
        }

        if (VerdictFieldOf(type) is { } field && Parameter(item, field) is { } verdict)
        {
            stated.AddVerdict(verdict.Utf8());
        }

        if (type is EventTypes.CommandRun or "exec.completed")
        {
            stated.AddMember("allowed", Parameter(item, "allowed"));
            stated.AddMember("approved", Parameter(item, "approved"));
            stated.AddMember("exitcode", Parameter(item, "exitCode"));
        }

        // Members that Sealbook has no name for are here, whether the event was parsed on this machine or by a client.
        if (item.Details is { } details)
        {
            stated.AddMembers(details.Utf8Json);
        }

        return stated;
    }

    private static bool WasRefused(AuditEvent item) =>
        item.Authorization?.Type == AuthorizationType.Denied
        || item.Confirmation is { Approved: false, Required: not false };

    /// <summary>Elsewhere <c>params</c> are a call's arguments, which say nothing of how it went.</summary>
    private static string? VerdictFieldOf(string? type) => type switch
    {
        "governance.event" or "policy.decision" => "decision",
        "governance.shadow_report" or "effect.receipt" => "status",
        "elicitation.received" => "action",
        _ => null,
    };

    private static JsonElement? Parameter(AuditEvent item, string name) => item.Params?.ToElement().Find(name);
}
