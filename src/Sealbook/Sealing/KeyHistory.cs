namespace Sealbook.Sealing;

/// <summary>A log's keys in order. Each is valid only for its own range of records.</summary>
internal sealed record KeyHistory(string First, IReadOnlyList<Handover> Handovers)
{
    public string Current => Handovers.Count > 0 ? Handovers[^1].To : First;

    public bool Contains(string vkey) => First == vkey || Handovers.Any(handover => handover.To == vkey);

    /// <summary>The key that signs the checkpoint of that size.</summary>
    public string KeyFor(long size) => Handovers.LastOrDefault(handover => handover.Seq < size)?.To ?? First;

    /// <summary>Whether each Ed25519 key handed over to the next, in order.</summary>
    /// <exception cref="FormatException">A key is malformed.</exception>
    public bool IsUnbroken()
    {
        var key = First;
        var seq = 0L;
        foreach (var handover in Handovers)
        {
            if (handover.Seq <= seq || !handover.IsSignedBy(VerifierKey.Parse(key)))
            {
                return false;
            }

            key = handover.To;
            seq = handover.Seq;
        }

        return true;
    }

    /// <summary>Whether the note is a checkpoint of this log, signed by the key for its size.</summary>
    /// <exception cref="FormatException">The key is malformed.</exception>
    public bool Signed(SignedNote note, Checkpoint checkpoint) =>
        checkpoint.Origin == SealKey.NameOf(First) && note.VerifiedBy(VerifierKey.Parse(KeyFor(checkpoint.Size))) is not null;
}
