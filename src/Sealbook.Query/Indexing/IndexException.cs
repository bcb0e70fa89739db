namespace Sealbook.Query.Indexing;

/// <summary>The index cannot answer. The log still can.</summary>
internal sealed class IndexException(string message, bool isDamage) : IOException(message)
{
    /// <summary>Whether building it again would help. It would not when it is locked or read-only, or the disk is full.</summary>
    public bool IsDamage => isDamage;

    public static IndexException Damaged(string problem) => new(problem, isDamage: true);
}
