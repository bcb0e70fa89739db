namespace Sealbook.Settings;

/// <summary>The <c>[redaction]</c> table: additions to the built-in rules, and exceptions from them.</summary>
public sealed record RedactionSettings
{
    /// <summary>More member names whose values are hidden, matched on whole words in any spelling.</summary>
    public IReadOnlyList<string> Names { get; init; } = [];

    /// <summary>More shapes to hide, as regular expressions without backreferences or lookarounds.</summary>
    public IReadOnlyList<string> Patterns { get; init; } = [];

    /// <summary>Member names that are not secret, whatever the rules by name say. Rules by shape still apply.</summary>
    public IReadOnlyList<string> AllowNames { get; init; } = [];

    /// <summary>Regular expressions for values that look like secrets and are not. Each must match the whole value.</summary>
    public IReadOnlyList<string> AllowPatterns { get; init; } = [];

    /// <summary>A longer string is cut here. Commands and paths get at least 4,096 characters.</summary>
    public int MaxStringLength { get; init; } = 200;
}
