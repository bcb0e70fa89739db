namespace Sealbook.Settings;

/// <summary>
/// What a rule or a pause may call a tool. An MCP tool is recorded with its server apart, and also goes by the two
/// names joined, as coding agents show them: <c>mcp__db__drop_table</c> or <c>mcp_db_drop_table</c>.
/// </summary>
internal readonly record struct ToolName(string Tool, string? Server)
{
    public bool IsPartlyHidden => Glob.IsPartlyHidden(Tool) || Glob.IsPartlyHidden(Server);

    /// <summary>Whether the pattern matches one of its names, letter for letter.</summary>
    public bool IsNamedBy(string pattern) =>
        Glob.Matches(pattern, Tool) || (IsJoined(pattern) && JoinedNames().Any(name => Glob.Matches(pattern, name)));

    /// <summary>The same in any letter case, and whatever redaction has hidden. It is for what restricts a call.</summary>
    public bool MayBeMeantBy(string pattern) =>
        Glob.MayMatch(pattern, Tool, ignoreCase: true)
        || (IsJoined(pattern) && JoinedNames().Any(name => Glob.MayMatch(pattern, name, ignoreCase: true)));

    // Otherwise "*db*", which is meant for tools, would match every tool of a server of that name.
    private static bool IsJoined(string pattern) =>
        pattern.StartsWith("mcp_", StringComparison.OrdinalIgnoreCase) || pattern.Contains("__", StringComparison.Ordinal)
        || pattern.StartsWith("MCP:", StringComparison.OrdinalIgnoreCase);

    // A model's API allows few characters in a tool's name, so hosts replace the others.
    private static string Plain(string name) =>
        string.Concat(name.Select(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-' ? letter : '_'));

    private string[] JoinedNames()
    {
        if (Server is null)
        {
            return [];
        }

        string[] names = [$"mcp__{Server}__{Tool}", $"mcp_{Server}_{Tool}"];
        return [.. names, .. names.Select(Plain), $"MCP:{Tool}"];
    }
}
