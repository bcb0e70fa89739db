using Sealbook.Events;

namespace Sealbook.Settings;

/// <summary>
/// Finds rules that load and cannot do what they seem to. They are warnings and not errors, because a file that has
/// loaded must go on loading.
/// </summary>
internal static class RuleWarnings
{
    private const string OnlyGlobs = "only * and ? are special";

    /// <summary>Each names its rule's line, if the settings are from a file.</summary>
    public static List<string> Of(AuditSettings settings)
    {
        List<string> warnings = [.. settings.Doubts];
        foreach (var (index, rule) in settings.Tools.Index())
        {
            Add(rule, $"[[tools]] rule {index + 1}", ProblemWith(rule, settings.Tools.Take(index)));
        }

        foreach (var rule in settings.Rules.Where(rule => rule.Enabled))
        {
            Add(rule, $"the rule {rule.Name}", ProblemWith(rule));
        }

        foreach (var (index, rule) in settings.Retention.KeepForever.Index())
        {
            Add(rule, $"keep_forever rule {index + 1}", ProblemWith(rule.Conditions));
        }

        return warnings;

        void Add(object rule, string name, string? problem)
        {
            if (problem is not null)
            {
                warnings.Add(
                    settings.Places.TryGetValue(rule, out var place) ? $"{place}: {name} {problem}" : $"{name} {problem}");
            }
        }
    }

    /// <summary>Why a glob probably matches nothing, or null.</summary>
    public static string? ProblemWithPattern(string pattern)
    {
        if (pattern.Length == 0 || pattern != pattern.Trim())
        {
            return "is empty, or starts or ends with a space";
        }

        if (pattern.Contains('(', StringComparison.Ordinal) && pattern.EndsWith(')') && !pattern.StartsWith('('))
        {
            return "is compared with a name alone, and never with the arguments";
        }

        if (pattern.AsSpan().ContainsAny("|,{;"))
        {
            return $"is one name and no list, since {OnlyGlobs}; give each name its own";
        }

        var hasRegexSyntax = pattern[0] is '^' or '!' || pattern[^1] == '$' || pattern.AsSpan().ContainsAny("[(\\")
            || HasRegexDot(pattern);
        return hasRegexSyntax && !Glob.IsPartlyHidden(pattern)
            ? $"is no regular expression: {OnlyGlobs}, and * alone is any text"
            : null;
    }

    // "file.*" is a good glob for types, whose words are in lower case. "Notebook.*" and "mcp__db__.*" are not.
    private static bool HasRegexDot(string pattern)
    {
        if (pattern.Contains(".+", StringComparison.Ordinal))
        {
            return true;
        }

        var dot = pattern.IndexOf(".*", StringComparison.Ordinal);
        if (dot < 0)
        {
            return false;
        }

        var before = pattern.AsSpan(..dot);
        var followsWord = before is [.., not ('_' or '-' or '*')];
        return !followsWord || before.ContainsAnyInRange('A', 'Z') || before.Contains("__", StringComparison.Ordinal);
    }

    private static string? ProblemWith(ToolRule rule, IEnumerable<ToolRule> above)
    {
        if ((ProblemWith("match", rule.Match) ?? ProblemWithTool(rule.Match) ?? ProblemWith("server", rule.Server)) is { } problem)
        {
            return problem;
        }

        return above.FirstOrDefault(earlier => Shadows(earlier, rule)) is { } first
            ? $"never applies: the first rule that matches decides, and match = \"{first.Match}\" stands above it; move it up"
            : null;
    }

    /// <summary>Forms that coding agents' own permission lists use.</summary>
    private static string? ProblemWithTool(string pattern)
    {
        var problem = pattern switch
        {
            _ when pattern.Contains(' ', StringComparison.Ordinal) => "is one name and no list; give each name its own",
            [>= 'A' and <= 'Z', >= 'a' and <= 'z', .., ':', '*'] => "is compared with a name alone, and never with the arguments",
            _ when pattern.Split("__") is ["mcp", var server] && !server.AsSpan().ContainsAny('*', '?') =>
                $"names a server and no tool; write \"{pattern}__*\"",
            _ => null,
        };
        return problem is null ? null : $"may never match: match = \"{pattern}\" {problem}";
    }

    private static bool Shadows(ToolRule earlier, ToolRule rule)
    {
        if (rule.Server is null && rule.Match.Split("__", 3) is ["mcp", var server, var tool]
            && Shadows(earlier, new ToolRule(tool) { Server = server }))
        {
            return true;
        }

        var coversServer = earlier.Server is null || (rule.Server is not null && Glob.Covers(earlier.Server, rule.Server));
        return coversServer && (Glob.Covers(earlier.Match, rule.Match) || CoversJoinedName(earlier.Match, rule));
    }

    private static bool CoversJoinedName(string pattern, ToolRule rule) =>
        rule.Server is not null && !pattern.Contains('?', StringComparison.Ordinal)
        && new ToolName(rule.Match, rule.Server).IsNamedBy(pattern);

    private static string? ProblemWith(GuardRule rule)
    {
        var conditions = rule.Conditions() ?? [];
        if (rule.PerMember() is { } per && (per.Is(MemberTraits.WithOutcome) || per.Member == Member.Source))
        {
            return $"never counts an operation: per = \"{per.Name}\" is not known at its intent";
        }

        if (conditions.Any(condition => condition.Info.Member == Member.Source))
        {
            return "never fires: only imported records have a source, and they set nothing off";
        }

        if (conditions.Any(condition => condition.Value is AuditResult.Pending))
        {
            return "never fires: a rule with a result counts at the outcome; leave result out to count intents";
        }

        return ProblemWith(conditions);
    }

    private static string? ProblemWith(IEnumerable<Condition> conditions) => conditions
        .Where(
            condition => condition.Info.Member is Member.Tool or Member.Server or Member.Type or Member.Agent or Member.Channel)
        .Select(condition => ProblemWith(condition.Info.Name, condition.Text))
        .FirstOrDefault(problem => problem is not null);

    private static string? ProblemWith(string key, string? pattern) =>
        pattern is not null && ProblemWithPattern(pattern) is { } problem
            ? $"may never match: {key} = \"{pattern}\" {problem}"
            : null;
}
