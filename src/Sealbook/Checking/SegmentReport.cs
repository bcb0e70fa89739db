using Sealbook.Format;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Verification;

namespace Sealbook.Checking;

/// <summary>What to check in a segment beyond its chain.</summary>
/// <param name="FindChecker">The key for a vkey; null for an HMAC secret that is not at hand.</param>
/// <param name="WantedSizes">The sizes of the tree at which to note its root.</param>
internal sealed record CheckPlan(Func<string, SealKey?> FindChecker, IReadOnlyList<long> WantedSizes)
{
    /// <summary>Signatures over smaller trees are passed over.</summary>
    public long SignaturesFrom { get; init; }

    /// <summary>Hash the content even when nothing in it is pruned.</summary>
    public bool HashContent { get; init; }

    /// <summary>Told how many more records have been checked.</summary>
    public Action<int>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Only enough to find where the last good commit ends.</summary>
    public static CheckPlan ForTail(Func<string, SealKey?> findChecker, Checkpoint? anchor) =>
        new(findChecker, anchor is { } known ? [known.Size] : []) { SignaturesFrom = anchor?.Size ?? long.MaxValue };
}

/// <summary>
/// What one segment shows by itself. It is trusted only once it has been joined to its neighbours and a trusted key.
/// </summary>
internal sealed class SegmentReport(Segment segment)
{
    public Segment Segment => segment;

    public SegmentOpening? Opening { get; set; }

    public long FirstSeq => Opening?.Edge.Size ?? 0;

    /// <summary>The tree after the last record that was read.</summary>
    public TreeEdge Edge { get; set; } = new();

    public Hash LastLeaf { get; set; }

    /// <summary>The log's size at the last good signature; 0 when there is none.</summary>
    public long CommittedSize { get; set; }

    public long CommittedEnd { get; set; }

    public long Signatures { get; set; }

    /// <summary>Signatures by an HMAC secret that is not at hand.</summary>
    public long UncheckedSignatures { get; set; }

    public List<Handover> Handovers { get; } = [];

    public Dictionary<long, Hash> Roots { get; } = [];

    public List<RetentionRecord> Retentions { get; } = [];

    public RepairRecord? Repair { get; set; }

    public Acknowledgement? Acknowledgement { get; set; }

    public Pruning Pruning { get; } = new();

    /// <summary>The SHA-256 of the lines, when it was asked for or any is pruned.</summary>
    public string? ContentHash { get; set; }

    public Damage? Damage { get; set; }

    /// <summary>Whether the only damage is that the lines stop before a signature, as a crash leaves them.</summary>
    public bool EndsEarly { get; set; }

    public string? LastVkey => Handovers.Count > 0 ? Handovers[^1].To : Opening?.Vkey;

    public Damage At(long seq, DamageKind kind, string message) => new(kind, seq, message, segment.Name, seq - FirstSeq + 1);

    /// <summary>Forgets the torn commit at the end, which was never acknowledged.</summary>
    public void DropTornTail()
    {
        Handovers.RemoveAll(handover => handover.Seq >= CommittedSize);
        Retentions.RemoveAll(pass => pass.Seq >= CommittedSize);
        Pruning.ForgetFrom(CommittedSize);
        Damage = null;
        Repair = Repair?.Seq < CommittedSize ? Repair : null;
        Acknowledgement = Acknowledgement?.Seq < CommittedSize ? Acknowledgement : null;
    }
}
