using Sealbook.Sealing;
using Sealbook.Settings;

namespace Sealbook.Proofs;

/// <summary>Chooses the checkpoint for a proof, which can carry only cosignatures that are on one and the same.</summary>
internal static class WitnessedCheckpoint
{
    /// <summary>The latest that has the quorum of the settings or, failing that, the one that comes closest.</summary>
    /// <exception cref="AuditException">Nobody has cosigned the log.</exception>
    public static SignedNote Best(List<StoredCheckpoint> stored, string origin, AuditSettings settings) => stored
        .Where(item => item.Checkpoint.Origin == origin)
        .GroupBy(item => item.Note.Text)
        .Select(same => (same.First().Checkpoint.Size, Note: Merged(same)))
        .OrderBy(found => Math.Min(found.Note.Signatures.Count - 1, settings.Witnessing.Quorum))
        .ThenBy(found => found.Size)
        .LastOrDefault().Note
        ?? throw new AuditException(ErrorCodes.NotWitnessed, "no witness has cosigned this log; run `sealbook witness sync`");

    private static SignedNote Merged(IGrouping<string, StoredCheckpoint> same) =>
        new(same.Key, [.. same.SelectMany(item => item.Note.Signatures).DistinctBy(line => (line.Name, line.KeyId))]);
}
