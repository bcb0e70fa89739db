namespace Sealbook.Import;

/// <summary>How to import.</summary>
public sealed class ImportOptions
{
    /// <summary>
    /// Reads only this runtime's logs: <c>owliabot</c>, <c>zeroclaw</c>, <c>astrid</c>, <c>agent-world</c> or
    /// <c>homeagent</c>. Left out, each file's format is detected.
    /// </summary>
    public string? From { get; init; }

    /// <summary>Files with the keys that the sources were signed with, one a line, in hex or base64.</summary>
    public IReadOnlyList<string> SourceKeyFiles { get; init; } = [];

    /// <summary>
    /// Imports a source that was altered or that the keys do not match, and passes over lines that cannot be read.
    /// The log records that this was done.
    /// </summary>
    public bool Force { get; init; }

    /// <summary>Told how much is done, from 0 to 1.</summary>
    public IProgress<double>? Progress { get; init; }
}
