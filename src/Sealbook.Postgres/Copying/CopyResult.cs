using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Verification;

namespace Sealbook.Postgres.Copying;

/// <summary>What the copy of one log did.</summary>
/// <param name="From">Where the source is.</param>
/// <param name="To">Where the copy is.</param>
/// <param name="Report">The check of the copy.</param>
/// <param name="Root">The root of both.</param>
/// <param name="LastLine">The last line of both.</param>
internal sealed record CopyResult(string From, string To, VerificationReport Report, Hash Root, byte[] LastLine)
{
    /// <summary>Whether the copy is now the one that is written.</summary>
    public bool IsMoved { get; init; }

    /// <summary>Where an earlier state of the log, which was in the way, is now.</summary>
    public string? SetAside { get; init; }

    /// <summary>How many records an anchor shows to have followed a backup that was restored.</summary>
    public long Lost { get; init; }

    public required Advice Advice { get; init; }
}
