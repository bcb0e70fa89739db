namespace Sealbook.Retention;

/// <summary>What a retention pass did to one file, or would do.</summary>
/// <param name="File">The file, relative to the log folder.</param>
/// <param name="FirstSeq">Its first record.</param>
/// <param name="LastSeq">Its last record.</param>
/// <param name="Summarized">The records that lose their body.</param>
/// <param name="Stubbed">The records that are reduced to a stub.</param>
public sealed record PrunedSegment(string File, long FirstSeq, long LastSeq, long Summarized, long Stubbed);

/// <summary>What a retention pass did, or would do.</summary>
public sealed class RetentionReport
{
    internal RetentionReport(IReadOnlyList<PrunedSegment> segments, int closed)
    {
        Segments = segments;
        Closed = closed;
    }

    /// <summary>The files that are rewritten.</summary>
    public IReadOnlyList<PrunedSegment> Segments { get; }

    /// <summary>The operations that were left open too long, and are closed as <c>unknown</c>.</summary>
    public int Closed { get; }

    /// <summary>The records that lose their body.</summary>
    public long Summarized => Segments.Sum(segment => segment.Summarized);

    /// <summary>The records that are reduced to a stub.</summary>
    public long Stubbed => Segments.Sum(segment => segment.Stubbed);

    /// <summary>What deserves a look, in sentences: a clock that jumped, or a record that is dated ahead of it.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}
