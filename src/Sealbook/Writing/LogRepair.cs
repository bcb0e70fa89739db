using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard;
using Sealbook.Guard.State;
using Sealbook.Site;
using Sealbook.Trust;
using Sealbook.Verification;

namespace Sealbook.Writing;

/// <summary>The two ways past a log that writers refuse: record the loss and start again, or forget a trial log.</summary>
internal sealed class LogRepair(LogSite site)
{
    private Keyring Keyring => site.Keyring;

    /// <summary>A crash at any step leaves a folder that writers still refuse, and running it again finishes the job.</summary>
    public string? Repair(string reason) => LogWriter.FailClosed(() =>
    {
        if (string.IsNullOrWhiteSpace(reason))
        {
            throw AuditException.Invalid("a repair needs a reason, which stays in the log for ever");
        }

        RequireLoss();
        using var store = site.Store.Lock(site.Options.LockTimeout, create: true)!;
        var trust = new LocalTrust(site);
        var old = Predecessor(trust.Origin);
        var inherited = Inheritance.Find(site, store, old);
        var movedTo = store.Quarantine(
            $"broken-{Path.GetFileName(Keyring.FolderOf(trust.Origin ?? site.Store.Location))[..12]}");
        new LogFounder(site, store).Create(old, (commit, known) =>
        {
            var policy = new Policy(site.Settings, site.Live.Current.Filter, known.Hasher, site.Time, site.Warn);
            var repair = policy.Drafter.Own(EventTypes.Repair, new AuditEvent { Reason = reason }, AuditResult.Success, json =>
                RepairRecord.WriteMembers(json, trust.Origin, old?.TrustedVkey, trust.Anchor, movedTo)
                    .Add("sessionKeys", inherited?.SessionKeys is > 0 and var count ? count : null));
            commit.Add(repair);
            commit.GuardUnder(policy).Holds.Inherit(inherited?.Holds ?? new Holds());
        });
        if (inherited is null)
        {
            site.Warn(
                "nothing of the old log could be read: pause its tools and create its session keys again before you resume");
        }

        return movedTo;
    });

    public bool Forget() =>
        LogWriter.FailClosed(() =>
        {
            using var store = site.Store.Lock(site.Options.LockTimeout, create: false);
            if (store?.Newest is { } left && (left.IsClosed || left.Length > 0))
            {
                throw AuditException.Invalid(
                    $"{site.Store.Location} still holds a log. {site.Store.Advice.WhenNotDeleted}");
            }

            if (Keyring.OriginAt(site.Store) is not { } origin)
            {
                return false;
            }

            // The public key stays, so that copies of the log still verify. A log that has moved on keeps everything.
            if (
                Predecessor(origin) is not { } known
                || known.Location == site.Store.Location
                || site.Store.OriginAt(known.Location) != origin)
            {
                new SigningKeys(Keyring, origin).EraseAllBut(null);
                if (File.Exists(Keyring.AnchorPathOf(origin)))
                {
                    site.Options.Disk.Delete(Keyring.AnchorPathOf(origin));
                }
            }

            store?.Quarantine("forgotten");
            Keyring.NamesOf(site.Store).ToList().ForEach(name => Keyring.ForgetPlace(name, origin));
            return true;
        });

    private KnownLog? Predecessor(string? origin)
    {
        try
        {
            return origin is null ? null : Keyring.Find(origin);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.KeyInvalid)
        {
            return null;
        }
    }

    // A repair leaves a break for ever, so it is refused for a log that is whole and has its key, even if the disk is full.
    private void RequireLoss()
    {
        try
        {
            if (
                new LogAudit(site, new VerifyOptions { AcceptBreak = true }).Run(CancellationToken.None)
                is not { Verdict: Verdict.Intact } report)
            {
                return;
            }

            var known = Keyring.Find(report.Origin!);
            using var key = known?.SigningKeys.Find(report.Vkey!);
            if (key is not null && known!.CacheKey.Length > 0)
            {
                throw AuditException.Invalid("the log verifies and its key is here, so there is nothing to repair");
            }
        }
        catch (AuditException error) when (error.Code is ErrorCodes.KeyInvalid or ErrorCodes.LogUnreadable)
        {
            // That is a loss too.
        }
    }
}
