using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Drafting;

/// <summary>The settings in force, as <c>log.created</c> and <c>log.settings</c> show them.</summary>
internal sealed class RecordedSettings(AuditSettings settings, KeyedHasher hasher)
{
    public string Hash { get; } = hasher.Hash(settings.WithPrivateValues().Span);

    public JsonBuffer WriteMembers(JsonBuffer json)
    {
        // The built-in rules alone: the user's own must not be able to hide a change to themselves.
        var builtIn = new RedactionSettings();
        var redactor = new Redactor(new SecretFilter(builtIn), builtIn, hasher);
        redactor.WriteJson("params", settings.ToPayload().Utf8Json, json.Add("settingsHash", Hash).Name("settings"u8));
        return json.AddIfAny("warnings", [.. RuleWarnings.Of(settings).Select(warning => redactor.Stored("reason", warning))]);
    }
}
