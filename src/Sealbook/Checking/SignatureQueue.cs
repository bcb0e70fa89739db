using Sealbook.Sealing;
using Sealbook.Verification;

namespace Sealbook.Checking;

/// <summary>Checks a segment's signatures in batches on all cores: one costs as much as hashing thirty records.</summary>
internal sealed class SignatureQueue(SegmentReport report)
{
    private const int BatchSize = 1024;
    private const int WorthSharing = 16;

    private readonly List<Entry> _entries = [];
    private Damage? _damage;

    public Damage? Add(SealKey? key, Checkpoint checkpoint, byte[] signature, long firstUnproven, long end)
    {
        _entries.Add(new Entry(key, checkpoint, signature, firstUnproven, end));
        return _entries.Count < BatchSize ? null : Flush();
    }

    /// <summary>Checks what waits, moves the report's committed mark over the good ones, and returns the first bad one.</summary>
    public Damage? Flush()
    {
        if (_entries.Count < WorthSharing)
        {
            _entries.ForEach(entry => entry.Check());
        }
        else
        {
            Parallel.ForEach(_entries, entry => entry.Check());
        }

        foreach (var entry in _entries.TakeWhile(_ => _damage is null))
        {
            Take(entry);
        }

        _entries.Clear();
        return _damage;
    }

    private void Take(Entry entry)
    {
        if (entry.IsWrong)
        {
            _damage = BrokenLink.Unproven(report, entry.FirstUnproven, entry.Checkpoint.Size - 1, "its signature");
            return;
        }

        report.CommittedSize = entry.Checkpoint.Size;
        report.CommittedEnd = entry.End;
        if (entry.Key is null)
        {
            report.UncheckedSignatures++;
        }
        else
        {
            report.Signatures++;
        }
    }

    private sealed record Entry(SealKey? Key, Checkpoint Checkpoint, byte[] Signature, long FirstUnproven, long End)
    {
        public bool IsWrong { get; private set; }

        public void Check() => IsWrong = Key?.Verify(Checkpoint.ToUtf8(), Signature) == false;
    }
}
