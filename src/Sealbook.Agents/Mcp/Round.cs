namespace Sealbook.Agents.Mcp;

/// <summary>The questions of one answer, until the client comes back with its own.</summary>
/// <param name="key">What the message that ends the round will have in common with it.</param>
/// <param name="cause">The operation whose answer held the questions.</param>
internal sealed class Round(string key, string? cause)
{
    public string Key => key;

    /// <summary>Null too once it is not known which of several calls this round stands for.</summary>
    public string? Cause { get; set; } = cause;

    /// <summary>The name of every question that was asked.</summary>
    public HashSet<string> Names { get; } = [];

    /// <summary>The questions that have no outcome yet, by name.</summary>
    public Dictionary<string, (string Method, Operation Operation)> Open { get; } = [];
}
