namespace Sealbook.Settings;

/// <summary>The limits on values, for settings from a file and from code alike.</summary>
internal static class SettingsRules
{
    public const int MaxDays = 365_000;

    public static (string Key, string Problem)? FirstProblem(AuditSettings settings) => settings switch
    {
        { Redaction.MaxStringLength: < 16 or > 65_536 } => ("redaction.max_string_length", "must be from 16 to 65536"),
        { Rotation.MaxSizeMb: < 0.001m or > 1_000_000 } => ("rotation.max_size_mb", "must be from 0.001 to 1000000"),
        { Retention.KeepDays: < 0 or > MaxDays } => ("retention.keep_days", $"must be from 0 to {MaxDays}"),
        { Retention: var retention } when retention.SummarizeAfterDays < 0 || retention.SummarizeAfterDays > retention.KeepDays =>
            ("retention.summarize_after_days", $"must be from 0 to keep_days, which is {retention.KeepDays}"),
        _ => BadPattern("redaction.patterns", settings.Redaction.Patterns)
            ?? BadPattern("redaction.allow_patterns", settings.Redaction.AllowPatterns)
            ?? settings.Guard.FirstProblem()
            ?? FirstIn("witness", settings.Witnesses.Select(witness => witness.FirstProblem(settings.Witnesses)))
            ?? settings.Witnessing.FirstProblem(settings.Witnesses.Count)
            ?? settings.Cosigner.FirstProblem()
            ?? FirstIn("tools", settings.Tools.Select(rule => rule.FirstProblem()))
            ?? FirstIn("rules", settings.Rules.Select(rule => rule.FirstProblem(settings.Rules)))
            ?? FirstIn("notify", settings.Notify.Select(target => target.FirstProblem())),
    };

    private static (string, string)? FirstIn(string table, IEnumerable<(string, string)?> problems) =>
        problems.FirstOrDefault(found => found is not null) is var (key, problem) ? ($"{table}.{key}", problem) : null;

    private static (string, string)? BadPattern(string key, IReadOnlyList<string> patterns) =>
        patterns.Select(UserPattern.Check).FirstOrDefault(reason => reason is not null) is { } problem
            ? (key, $"has a pattern that cannot be used: {problem}")
            : null;
}
