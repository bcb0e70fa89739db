using Sealbook.Guard;
using Sealbook.Site;

namespace Sealbook.Port;

/// <summary>Tells the host's meter and logger what the guard first said to an intent.</summary>
internal static class Decisions
{
    public static void Note(Admission admission) =>
        Telemetry.Decisions.Add(1, new KeyValuePair<string, object?>("decision", admission.Awaited is null ? "allowed" : "held"));

    public static void Note(RefusedException refusal, OperatorOutput output)
    {
        Telemetry.Decisions.Add(1, new("decision", "refused"), new("code", refusal.Code));
        output.NoteRefusal(refusal.Receipt.Id, refusal.Code, refusal.Reason);
    }
}
