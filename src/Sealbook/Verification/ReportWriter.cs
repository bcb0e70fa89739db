using Sealbook.Checking;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Sealing;
using Sealbook.Site;
using Sealbook.Storage;

namespace Sealbook.Verification;

/// <summary>Words what a check of a log covered, and what it could not.</summary>
internal sealed class ReportWriter(
    ChainCheck chain,
    LocalTrust trust,
    KeyHistory? keys,
    string? trusted,
    VerifyOptions options,
    Checkpoint? given,
    Advice advice)
{
    private readonly List<RetentionRecord> _passes = [.. chain.Reports.SelectMany(report => report.Retentions)];

    public VerificationReport Write(Damage? damage, IReadOnlyList<string> strays)
    {
        var repair = damage is null ? LogBreak.Find(chain.Reports) : null;
        var isBreakAccepted = options.AcceptBreak || repair?.Acknowledged is not null;
        var report = new VerificationReport
        {
            Damage = damage ?? (isBreakAccepted ? null : repair?.Damage),
            Break = repair,
            Origin = chain.Reports[0].Opening?.Origin,
            TrustedVkey = trusted,
            Vkey = keys?.Current,
            Records = chain.Reports[^1].CommittedSize,
            Segments = chain.Reports.Count,
            Signatures = chain.Reports.Sum(segment => segment.Signatures),
            Summaries = chain.Reports.Sum(segment => segment.Pruning.CountOf(RecordForm.Summary)),
            Stubs = chain.Reports.Sum(segment => segment.Pruning.CountOf(RecordForm.Stub)),
            ShortestWholeDays = _passes.Min(pass => (int?)pass.SummarizeAfterDays),
            ShortestKeepDays = _passes.Min(pass => (int?)pass.KeepDays),
            TailChecked = trust.Anchor is not null,
            TornBytes = chain.TornLength ?? 0,
        };
        return damage is not null
            ? report
            : report with
            {
                Checked = [.. Checked(report)],
                Notes = [.. Notes(report, strays)],
            };
    }

    private IEnumerable<string> Checked(VerificationReport report)
    {
        yield return $"{Plural.Of(report.Records, "record")} in {Plural.Of(report.Segments, chain.Reports[0].Segment.Kind)}: "
            + $"every hash and link, and {Plural.Of(report.Signatures, "signature")}";
        if (trusted is not null)
        {
            var source = options.Vkey is null ? "which this machine knows" : "which you gave";
            var rotations = keys!.Handovers.Count == 0 ? "" : $", through {Plural.Of(keys.Handovers.Count, "signer rotation")}";
            yield return $"the signer is {trusted}, {source}{rotations}";
        }

        if (trust.Anchor is { } anchor)
        {
            yield return $"the tail is whole: the log reaches its anchor at {Plural.Of(anchor.Size, "record")}";
        }

        if (given is { } checkpoint)
        {
            yield return $"the log extends the checkpoint of {Plural.Of(checkpoint.Size, "record")}";
        }

        yield return _passes.Count == 0
            ? "nothing has been deleted"
            : $"every deletion was allowed: {Plural.Of(report.Summaries, "summary", "summaries")} and "
                + $"{Plural.Of(report.Stubs, "stub")}; the shortest policy "
                + $"ever applied kept records whole for {Plural.Of(report.ShortestWholeDays!.Value, "day")} and summaries for "
                + $"{report.ShortestKeepDays}";
    }

    private IEnumerable<string> Notes(VerificationReport report, IReadOnlyList<string> strays)
    {
        if (trusted is null)
        {
            yield return HmacSigner.IsNamedBy(keys!.First)
                ? "the log is signed with an HMAC secret that is not on this machine; name its file in signing.key_path"
                : $"the log says that its key is {keys.First}; get that key from its owner and pass it with --vkey";
        }

        if (trust.Anchor is null)
        {
            yield return "the tail is unchecked: there is no anchor for it here, so records cut from the end would "
                + "not be noticed"
                + (
                    OriginalSize(report) is { } size && size > report.Records
                        ? $"; the original has reached {size:N0} records"
                        : "");
        }

        if (chain.TornLength is { } torn)
        {
            yield return $"{Plural.Of(torn, "byte")} of a torn commit follow the last record; it was never acknowledged, and the "
                + "next write sets it aside";
        }

        if (report.Break is { } found)
        {
            yield return NoteOn(found);
        }

        if (strays.Count > 0)
        {
            yield return $"not part of the log, and not checked: "
                + $"{string.Join(", ", strays.Take(10).Select(name => $"audit/{name}"))}";
        }
    }

    private string NoteOn(LogBreak found)
    {
        if (found.Acknowledged is { } answer)
        {
            return $"{found.Repair.Description}; {answer}";
        }

        return options.AcceptBreak
            ? $"break accepted: {found.Repair.Description}"
            : "everything since the break is intact; --accept-break accepts it, and "
                + $"{advice.Command("repair --acknowledge --reason TEXT")} does so on the record";
    }

    private long? OriginalSize(VerificationReport report)
    {
        try
        {
            return trust.ReadAnchor(report.Origin)?.Size;
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return null;
        }
    }
}
