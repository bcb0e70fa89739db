using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.History;
using Sealbook.Redaction;
using Sealbook.Site;

namespace Sealbook.Writing;

/// <summary>A writer's policy for the settings in force, and the record of each one before anything that it decides.</summary>
internal sealed class LivePolicy(LogSite site, KeyedHasher hasher)
{
    private readonly Lock _gate = new();
    private readonly List<Policy> _inCommit = [];
    private volatile Prepared? _prepared;

    /// <summary>Any thread may ask.</summary>
    public Policy Current
    {
        get
        {
            var version = site.Live.Current;
            return _prepared is { } prepared && prepared.Version == version ? prepared.Policy : Prepare();
        }
    }

    /// <summary>Once for each policy of a process, or two with different settings would record a change at every turn.</summary>
    public void RecordIn(Commit commit, Policy policy)
    {
        if (policy.IsRecorded || site.Options.AreSettingsStandIn || _inCommit.Contains(policy))
        {
            return;
        }

        _inCommit.Add(policy);
        if (commit.State.SettingsHash == policy.Recorded.Hash)
        {
            return;
        }

        if (commit.State.Retention?.IsShortenedBy(Lifetimes.Of(policy.Settings.Retention)) == true)
        {
            site.Report(
                $"sealbook: warning: these settings ({site.SettingsFile ?? "no file"}) keep records for less time than the "
                + $"log's last ones. If they are still in use in {PolicyHistory.Grace.Days} days, they will prune it");
        }

        commit.Add(Draft.Own(EventTypes.Settings, commit.Now, policy.Recorded.WriteMembers));
    }

    /// <summary>Starts a commit with the settings in force, unless the log has them.</summary>
    public void Start(Commit commit)
    {
        _inCommit.Clear();
        RecordIn(commit, Current);
    }

    public void MarkDurable() => _inCommit.ForEach(policy => policy.IsRecorded = true);

    private Policy Prepare()
    {
        lock (_gate)
        {
            var version = site.Live.Current;
            if (_prepared?.Version != version)
            {
                _prepared = new Prepared(version, new Policy(version.Settings, version.Filter, hasher, site.Time, site.Warn));
            }

            version.TakeWarnings().ForEach(site.Warn);
            return _prepared.Policy;
        }
    }

    private sealed record Prepared(SettingsVersion Version, Policy Policy);
}
