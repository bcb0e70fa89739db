using Sealbook.Platform;

namespace Sealbook.Settings;

/// <summary>Maps the keys of <c>sealbook.toml</c> to <see cref="AuditSettings"/>.</summary>
internal static class SettingsReader
{
    public static AuditSettings Read(TomlTable toml, string baseFolder)
    {
        var root = new SettingsTable(toml, "");
        var defaults = new AuditSettings();
        var settings = new AuditSettings
        {
            Signing = Read(root.Table("signing"), defaults.Signing, baseFolder),
            Record = Read(root.Table("record"), defaults.Record),
            Redaction = Read(root.Table("redaction"), defaults.Redaction),
            Rotation = Read(root.Table("rotation"), defaults.Rotation),
            Retention = Read(root.Table("retention"), defaults.Retention),
            Guard = GuardSettingsReader.ReadGuard(root.Table("guard"), defaults.Guard),
            Tools = GuardSettingsReader.ReadTools(root),
            Rules = GuardSettingsReader.ReadRules(root),
            Notify = GuardSettingsReader.ReadTargets(root, baseFolder),
            Witnesses = WitnessSettingsFormat.ReadWitnesses(root),
            Witnessing = WitnessSettingsFormat.ReadWitnessing(root.Table("witnessing"), defaults.Witnessing),
            Cosigner = WitnessSettingsFormat.ReadCosigner(root.Table("cosigner")),
        };
        root.RefuseUnknownKeys();
        if (SettingsRules.FirstProblem(settings) is var (key, problem))
        {
            throw root.Error(key, problem);
        }

        return settings with
        {
            Places = new Dictionary<object, string>(root.Places, ReferenceEqualityComparer.Instance),
            Doubts = [.. root.Doubts],
        };
    }

    private static SigningSettings Read(SettingsTable table, SigningSettings defaults, string baseFolder) => new()
    {
        Algorithm = table.Word<SigningAlgorithm>("algorithm") ?? defaults.Algorithm,
        KeyPath = table.Text("key_path") switch
        {
            null => null,
            "" => throw table.Error("key_path", "must not be empty"),
            ['$', ..] => throw table.Error("key_path", "cannot name a variable; ~ stands for the home folder"),
            var path => table.Build(() => Paths.Absolute(Path.Combine(baseFolder, Paths.ExpandHome(path)))),
        },
    };

    private static RecordSettings Read(SettingsTable table, RecordSettings defaults) => new()
    {
        Capture = table.Word<Capture>("capture") ?? defaults.Capture,
        Skip = table.Texts("skip") ?? defaults.Skip,
        AllowReadsWhenDegraded = table.Flag("allow_reads_when_degraded") ?? defaults.AllowReadsWhenDegraded,
    };

    private static RedactionSettings Read(SettingsTable table, RedactionSettings defaults) => new()
    {
        Names = table.Texts("names") ?? defaults.Names,
        Patterns = table.Texts("patterns") ?? defaults.Patterns,
        AllowNames = table.Texts("allow_names") ?? defaults.AllowNames,
        AllowPatterns = table.Texts("allow_patterns") ?? defaults.AllowPatterns,
        MaxStringLength = table.Integer("max_string_length") ?? defaults.MaxStringLength,
    };

    private static RotationSettings Read(SettingsTable table, RotationSettings defaults) => new()
    {
        MaxSizeMb = table.Number("max_size_mb") ?? defaults.MaxSizeMb,
        Every = table.Word<RotationPeriod>("every") ?? defaults.Every,
        Compress = table.Flag("compress") ?? defaults.Compress,
    };

    private static RetentionSettings Read(SettingsTable table, RetentionSettings defaults)
    {
        var keepDays = table.Integer("keep_days") ?? defaults.KeepDays;
        return new RetentionSettings
        {
            Enabled = table.Flag("enabled") ?? defaults.Enabled,
            SummarizeAfterDays = table.Integer("summarize_after_days") ?? Math.Min(defaults.SummarizeAfterDays, keepDays),
            KeepDays = keepDays,
            KeepForever = table.Tables("keep_forever")?.ConvertAll(ReadKeepRule)
                ?? defaults.KeepForever,
        };
    }

    private static KeepRule ReadKeepRule(SettingsTable table) => table.Placed(table.Build(() => new KeepRule(table.Pairs())), "");
}
