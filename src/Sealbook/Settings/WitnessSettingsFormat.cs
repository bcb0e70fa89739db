using Sealbook.Json;
using Sealbook.Witnessing;

namespace Sealbook.Settings;

/// <summary>Reads the settings about witnesses from TOML, and writes them for the log's record of its settings.</summary>
internal static class WitnessSettingsFormat
{
    public static List<Witness> ReadWitnesses(SettingsTable root) => GuardSettingsReader.ReadAll(
        root.Tables("witness"),
        table => new Witness(table.Text("vkey")?.Trim() ?? "") { Url = table.Text("url") },
        (witness, all) => witness.FirstProblem(all));

    public static WitnessingSettings ReadWitnessing(SettingsTable table, WitnessingSettings defaults) => new()
    {
        Every = table.Length("every") ?? defaults.Every,
        Quorum = table.Integer("quorum") ?? defaults.Quorum,
    };

    public static CosignerSettings ReadCosigner(SettingsTable table) =>
        new(table.Text("name"), table.Texts("logs")?.ConvertAll(vkey => vkey.Trim()) ?? []);

    public static JsonBuffer AddWitnessing(this JsonBuffer json, AuditSettings settings) => json
        .AddObject("witnessing", settings.Witnesses.Count > 0 ? settings : null, WriteWitnessing)
        .AddObject("cosigner", settings.Cosigner.Name is null ? null : settings.Cosigner, WriteCosigner);

    private static JsonBuffer WriteWitnessing(AuditSettings settings, JsonBuffer json) => json
        .Add("every", Duration.Format(settings.Witnessing.Every)).Add("quorum", settings.Witnessing.Quorum)
        .AddObjects("witness", settings.Witnesses, (witness, item) => item.Add("vkey", witness.Vkey).Add("url", witness.Url));

    private static JsonBuffer WriteCosigner(CosignerSettings cosigner, JsonBuffer json) =>
        json.Add("name", cosigner.Name).Add("logs", cosigner.Logs);
}
