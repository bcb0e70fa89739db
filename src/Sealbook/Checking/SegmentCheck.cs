using System.Security.Cryptography;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Verification;

namespace Sealbook.Checking;

/// <summary>Checks one segment's lines, chain and signatures in a single pass, and stops at the first damage.</summary>
internal sealed class SegmentCheck
{
    private const int ProgressStep = 8192;

    private readonly SegmentReport _report;
    private readonly CheckPlan _plan;
    private readonly SignatureQueue _signatures;
    private SealKey? _key;

    // The first record that no later link or signature has vouched for yet. Stubs have no link.
    private long _firstUnproven;

    private SegmentCheck(Segment segment, CheckPlan plan)
    {
        _report = new SegmentReport(segment);
        _plan = plan;
        _signatures = new SignatureQueue(_report);
    }

    private long NextSeq => _report.Edge.Size;

    public static SegmentReport Run(Segment segment, CheckPlan plan)
    {
        var check = new SegmentCheck(segment, plan);
        Damage? damage;
        try
        {
            using var content = plan.HashContent ? IncrementalHash.CreateHash(HashAlgorithmName.SHA256) : null;
            using var lines = new LineReader(content is null ? segment.Open() : new HashingStream(segment.Open(), content));
            damage = check.ReadAll(lines);
            check._report.ContentHash = content is null ? null : Convert.ToHexStringLower(content.GetHashAndReset());
        }
        catch (InvalidDataException error)
        {
            damage = new Damage(
                DamageKind.Malformed,
                check._report.Opening is null ? null : check.NextSeq,
                error.Message,
                segment.Name);
        }

        if (check.NeedsContentHash)
        {
            return Run(segment, plan with { HashContent = true });
        }

        var badSignature = check._signatures.Flush();
        check._report.Damage = badSignature ?? damage;
        check._report.EndsEarly &= badSignature is null;
        return check._report;
    }

    // Hashing the content costs a quarter more, so it starts over with it only when it meets a pruned record.
    private bool NeedsContentHash => !_plan.HashContent && _report.Segment.IsClosed && _report.Pruning.FirstPruned is not null;

    private Damage? ReadAll(LineReader lines)
    {
        if (!lines.MoveNext() || !TryOpen(lines.Current))
        {
            return new Damage(DamageKind.Malformed, null, LineDiagnosis.OfOpening(lines.Current), _report.Segment.Name, 1);
        }

        var endsSigned = false;
        do
        {
            if (!lines.IsTerminated || !RecordLine.TryParse(lines.Current, out var record))
            {
                _report.EndsEarly = !lines.IsTerminated && LineDiagnosis.IsCutShort(lines.Current);
                return _report.At(NextSeq, DamageKind.Malformed, LineDiagnosis.Of(lines.Current, lines.IsTerminated));
            }

            if (Take(record, lines) is { } damage)
            {
                return damage;
            }

            endsSigned = !record.Sig.IsEmpty;
            if (lines.Number % ProgressStep == 0)
            {
                _plan.Cancellation.ThrowIfCancellationRequested();
                _plan.Progress?.Invoke(ProgressStep);
            }
        }
        while (!NeedsContentHash && lines.MoveNext());

        _report.EndsEarly = !endsSigned;
        return endsSigned ? null : _report.At(NextSeq - 1, DamageKind.MissingSignature, "the last record has no signature");
    }

    private bool TryOpen(ReadOnlySpan<byte> line)
    {
        if (SegmentOpening.TryRead(line) is not { } opening || !TryUseKey(opening.Vkey))
        {
            return false;
        }

        _report.Opening = opening;
        _report.Edge = opening.Edge.Clone();
        _report.LastLeaf = opening.Prev;
        _firstUnproven = opening.Edge.Size;
        return true;
    }

    private bool TryUseKey(string vkey)
    {
        try
        {
            _key = _plan.FindChecker(vkey);
            return true;
        }
        catch (FormatException)
        {
            return false;
        }
    }

    private Damage? Take(in RecordLine record, LineReader lines)
    {
        if (record.Seq != NextSeq)
        {
            return record.Seq > NextSeq
                ? BrokenLink.BlameGap(_report, record.Seq)
                : _report.At(NextSeq, DamageKind.Repeated, $"seq {record.Seq} stands here again, in this record's place");
        }

        if (record.Form != RecordForm.Stub)
        {
            if (record.Prev != _report.LastLeaf)
            {
                return BrokenLink.Blame(_report, _key, _firstUnproven);
            }

            _firstUnproven = record.Seq;
        }

        if (record.Keep && record.Form == RecordForm.Whole && TakeOwnRecord(record) is { } damage)
        {
            return damage;
        }

        _report.LastLeaf = record.Leaf();
        _report.Edge.Append(_report.LastLeaf);
        _report.Pruning.Observe(record);
        for (var i = 0; i < _plan.WantedSizes.Count; i++)
        {
            if (_plan.WantedSizes[i] == NextSeq)
            {
                _report.Roots[NextSeq] = _report.Edge.Root();
            }
        }

        return record.Sig.IsEmpty ? null : TakeSignature(record, lines.Offset);
    }

    private Damage? TakeSignature(in RecordLine record, long end)
    {
        var firstUnproven = _firstUnproven;
        _firstUnproven = NextSeq;
        if (NextSeq < _plan.SignaturesFrom)
        {
            _report.CommittedSize = NextSeq;
            _report.CommittedEnd = end;
            return null;
        }

        return _signatures.Add(
            _key,
            new Checkpoint(_report.Opening!.Origin, NextSeq, _report.Edge.Root()),
            record.Signature(),
            firstUnproven,
            end);
    }

    private Damage? TakeOwnRecord(in RecordLine record)
    {
        if (record.Head.IndexOf("\"type\":\"log."u8) < 0)
        {
            return null;
        }

        try
        {
            var fields = new RecordFields(record.Bytes);
            if (fields.IsOwn(EventTypes.Retention))
            {
                _report.Retentions.Add(RetentionRecord.Read(record.Seq, record.Time, fields.Element(Member.Params)));
            }
            else if (fields.IsOwn(EventTypes.Repair))
            {
                _report.Repair ??= RepairRecord.Read(record.Seq, record.Time, fields);
            }
            else if (fields.IsOwn(EventTypes.Acknowledged))
            {
                _report.Acknowledgement ??= Acknowledgement.Read(record.Seq, record.Time, fields);
            }
            else if (fields.IsOwn(EventTypes.Signer) && !TryHandOver(Handover.Read(fields.Element(Member.Params))))
            {
                return _report.At(record.Seq, DamageKind.WrongSigner, "this change of key is not signed by the key before it");
            }

            return null;
        }
        catch (Exception error) when (error.IsShapeError())
        {
            return _report.At(record.Seq, DamageKind.Altered, "this log.* record lacks the fields of its type");
        }
    }

    private bool TryHandOver(Handover handover)
    {
        var isValid = handover.Seq == NextSeq && handover.Root == _report.Edge.Root() && handover.From == _report.LastVkey
            && (_key is null || handover.IsSignedBy(_key)) && TryUseKey(handover.To);
        if (isValid)
        {
            _report.Handovers.Add(handover);
        }

        return isValid;
    }
}
