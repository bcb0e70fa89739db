using System.Text.Json;
using Sealbook.Events;

namespace Sealbook.Import.Mapping;

/// <summary>What the mappings share.</summary>
internal static class RowBuilding
{
    /// <summary>The type of an event that the catalogue has no name for.</summary>
    public static string TypeIn(string family, string? name) =>
        name is { Length: > 0 } && EventTypes.IsWellFormed($"{family}.{name}") ? $"{family}.{name}" : $"{family}.event";

    /// <summary>A result in a word that Sealbook uses too. Any other is unknown, and none opens an operation.</summary>
    public static AuditResult FinalResult(JsonElement word) =>
        EnumText.TryParse(word.String(), out AuditResult result) && result != AuditResult.Pending ? result : AuditResult.Unknown;

    public static AuditEvent Finish(this AuditEvent row, string type, AuditResult result, Fields? parameters, Fields? details)
    {
        row[Member.Type] = type;
        row[Member.Result] = result;
        row[Member.Details] = details?.Rest();
        row[Member.Params] ??= parameters?.Rest();
        return row;
    }
}
