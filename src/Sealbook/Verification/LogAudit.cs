using Sealbook.Checking;
using Sealbook.Format;
using Sealbook.Platform;
using Sealbook.Reading;
using Sealbook.Sealing;
using Sealbook.Settings;
using Sealbook.Site;
using Sealbook.Storage;

namespace Sealbook.Verification;

/// <summary>One check of a whole log: its chain, then who signed it, then what was deleted from it.</summary>
internal sealed class LogAudit(LogSite site, VerifyOptions options)
{
    private const int Attempts = 4;

    private readonly string? _givenVkey = options.Vkey is null ? null : UserInput.Vkey(options.Vkey);
    private readonly WitnessPolicy _policy = WitnessPolicy.Of(options, site.Settings);
    private readonly (SignedNote Note, Checkpoint Checkpoint)? _given = options.Checkpoint is null
        ? null
        : UserInput.Checkpoint(options.Checkpoint);

    public VerificationReport Run(CancellationToken cancellation) => LogSnapshot.Guarded(() =>
    {
        if (options is { MinKeepDays: < 0 or > SettingsRules.MaxDays } or { MinWholeDays: < 0 or > SettingsRules.MaxDays })
        {
            throw AuditException.Invalid($"a minimum number of days must be from 0 to {SettingsRules.MaxDays}");
        }

        var standby = StandbyCheck.Start(site);

        // Retention may swap an archive after the snapshot, whose active file then lacks the record that covers it.
        for (var attempt = 1; ; attempt++)
        {
            var trust = standby?.Trust ?? new LocalTrust(site);
            var witnesses = WitnessAudit.OfLog(site, _policy);
            using var segments = site.Store.Snapshot();
            var versions = VersionsOf(segments);
            var report = segments.Count == 0 ? Missing(trust) : Check(segments, trust, witnesses, cancellation);
            using var after = report.Damage is null || attempt == Attempts ? null : site.Store.Snapshot();
            if (after is null || (segments.IsSettled && VersionsOf(after).SequenceEqual(versions)))
            {
                standby?.RequireCaughtUp(report);
                return witnesses.AddTo(report);
            }
        }
    });

    private static List<string> VersionsOf(SegmentList segments) =>
        [.. segments.Select(segment => $"{segment.Version} {segment.Twin?.Version}")];

    private VerificationReport Missing(LocalTrust trust) =>
        trust.Origin is null && _given is null
            ? throw site.NoLog()
            : new()
            {
                Origin = trust.Origin ?? _given?.Checkpoint.Origin,
                TailChecked = trust.Anchor is not null,
                Damage = new Damage(
                    DamageKind.Truncated,
                    0,
                    $"the log is gone from {site.Store.Location}"
                        + ((trust.Anchor ?? _given?.Checkpoint) is { } known ? $"; it had {known.Size:N0} records" : "")
                        + $". {site.Store.Advice.WhenGone}"),
            };

    private VerificationReport Check(
        SegmentList segments, LocalTrust trust, WitnessAudit witnesses, CancellationToken cancellation)
    {
        var plan = new CheckPlan(trust.FindChecker, [trust.Anchor?.Size ?? 0, _given?.Checkpoint.Size ?? 0, .. witnesses.Sizes])
        {
            Cancellation = cancellation,
            Progress = ProgressOver(segments),
        };
        var chain = ChainCheck.Run(segments, plan, trust.Anchor);
        var first = chain.Reports[0];
        var keys = first.Opening is null
            ? null
            : new KeyHistory(first.Opening.Vkey, [.. chain.Reports.SelectMany(report => report.Handovers)]);
        var given = _givenVkey ?? _policy.VkeyFor(first.Opening?.Origin);
        var trusted = given ?? TrustedLocally(trust, chain);
        var damage = chain.Misplaced(first, 0)
            ?? (chain.Damage is null or { Kind: DamageKind.Forked } ? WrongSigner(first, keys!, trusted) : null)
            ?? chain.Damage
            ?? CompareGiven(chain, keys!)
            ?? witnesses.Compare(chain.Reports, keys!)
            ?? new DeletionAudit(site.Now, options.MinWholeDays, options.MinKeepDays).Run(chain);
        if (damage is null && chain.Reports.Find(report => report.Opening!.Format != SegmentOpening.CurrentFormat) is { } newer)
        {
            throw AuditException.Unreadable(
                $"{newer.Segment.Name} has format {newer.Opening!.Format}, which this version cannot judge; upgrade Sealbook");
        }

        return new ReportWriter(chain, trust, keys, trusted, options with { Vkey = given }, _given?.Checkpoint, site.Store.Advice)
            .Write(damage, segments.Strays);
    }

    // Holding an HMAC secret is itself trust from outside the log, and without it nothing was checked.
    private static string? TrustedLocally(LocalTrust trust, ChainCheck chain)
    {
        var claimed = chain.Reports[0].Opening;
        var remembered = trust.TrustedVkey(claimed?.Origin);
        if (claimed is null || !HmacSigner.IsNamedBy(claimed.Vkey))
        {
            return remembered;
        }

        if (remembered is not null && !IsOwnHistory(remembered))
        {
            return remembered;
        }

        var lacksSecret = chain.Reports.Exists(report => report.UncheckedSignatures > 0);
        return lacksSecret ? null : claimed.Vkey;

        bool IsOwnHistory(string vkey) =>
            vkey == claimed.Vkey || chain.Reports.Exists(report => report.Handovers.Exists(handover => handover.To == vkey));
    }

    private static Damage? WrongSigner(SegmentReport first, KeyHistory keys, string? trusted) =>
        trusted is null || keys.Contains(trusted)
            ? null
            : first.At(0, DamageKind.WrongSigner, $"the log is signed by {keys.First}, and not by the trusted key {trusted}");

    private Damage? CompareGiven(ChainCheck chain, KeyHistory keys)
    {
        if (_given is not var (note, checkpoint))
        {
            return null;
        }

        // A checkpoint from beyond the end of a cut log may be signed by a key that the rest of it never learnt of.
        var damage = AnchorCheck.Compare(chain.Reports, checkpoint, "the checkpoint");
        return damage is not null || (!HmacSigner.IsNamedBy(keys.First) && keys.Signed(note, checkpoint))
            ? damage
            : throw AuditException.Invalid(
                "the checkpoint is not signed by the key that the log had at that size, so it proves nothing");
    }

    private Action<int>? ProgressOver(SegmentList segments)
    {
        if (options.Progress is not { } progress)
        {
            return null;
        }

        long total, done = 0;
        try
        {
            total = RecordLine.SeqOf(SegmentTail.LastCommit(segments[^1]).Line) + 1;
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            // The check itself reports this properly.
            total = 0;
        }

        return count => progress.Report(Math.Min(1, Interlocked.Add(ref done, count) / (double)Math.Max(total, 1)));
    }
}
