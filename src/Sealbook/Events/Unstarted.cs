using Sealbook.Json;

namespace Sealbook.Events;

/// <summary>How an outcome says that its action never started.</summary>
internal static class Unstarted
{
    public static Payload Details { get; } = Payload.Of(json => json.Add("started", false));

    public static bool IsStatedBy(AuditEvent outcome) => outcome.Details?.ToElement().Find("started")?.Scalar() == "false";
}
