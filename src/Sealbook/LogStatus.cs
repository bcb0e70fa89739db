using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Notifications;
using Sealbook.Platform;
using Sealbook.Reading;
using Sealbook.Retention;
using Sealbook.Settings;
using Sealbook.Witnessing;
using Sealbook.Writing;

namespace Sealbook;

/// <summary>How a log stands, found by doing all that a write would do short of adding a record. It creates no log.</summary>
internal sealed class LogStatus
{
    /// <summary>Why a write would fail now.</summary>
    public AuditException? Problem { get; private set; }

    /// <summary>The authenticated end of the log. Null when there is none, or it cannot be authenticated.</summary>
    public ChainHead? Head { get; private set; }

    public string? Origin { get; private set; }

    public string? Vkey => Head?.Vkey;

    public long Records { get; private set; }

    public int Segments { get; private set; }

    public long Bytes { get; private set; }

    public (long Seq, DateTimeOffset Time, string? Type)? Last { get; private set; }

    /// <summary>Why nothing is recorded from here, when that is meant to be so.</summary>
    public string? OnlyReads { get; private set; }

    public string? MaintenanceError { get; private set; }

    /// <summary>Why retention waits.</summary>
    public List<string> ClockWarnings { get; private set; } = [];

    /// <summary>Null when <see cref="Head"/> is.</summary>
    public GuardStatus? Guard { get; private set; }

    public List<DeliveryStatus> Deliveries { get; private set; } = [];

    public List<WitnessStatus> Witnesses { get; private set; } = [];

    public static LogStatus Of(LogSite site)
    {
        var status = new LogStatus();
        status.Attempt(() => status.Examine(site));
        status.Attempt(() => status.Measure(site));
        status.Witnesses = WitnessStatus.AllOf(site, status.Origin);
        return status;
    }

    public JsonBuffer WriteMembers(JsonBuffer json, LogSite site)
    {
        json.Add("ok", Problem is null)
            .Add("error", Problem?.Code)
            .Add("message", Problem?.Message)
            .Add("onlyReads", OnlyReads)
            .Add("dir", site.Store.Location)
            .Add("exists", Segments > 0)
            .Add("origin", Origin)
            .Add("signer", Vkey)
            .Add("records", Records)
            .Add("segments", Segments)
            .Add("bytes", Bytes)
            .Add("openOperations", Head?.State.Open.Count)
            .Add("settings", site.SettingsFile)
            .AddObject("retention", site.Settings.Retention, (retention, members) => members.Add("enabled", retention.Enabled)
                .Add("summarizeAfterDays", retention.SummarizeAfterDays).Add("keepDays", retention.KeepDays)
                .Add("warnings", ClockWarnings))
            .Add("maintenanceError", MaintenanceError)
            .Add("warnings", Guard?.Warnings ?? RuleWarnings.Of(site.Settings))
            .AddObject("guard", Guard, GuardStatus.Write)
            .AddObjects("notifications", Deliveries, DeliveryStatus.Write)
            .AddObjects("witnesses", Witnesses, WitnessStatus.Write);
        return Last is { } last
            ? json.Name("last"u8).StartObject().Add("seq", last.Seq).Add("ts", last.Time).Add("type", last.Type).EndObject()
            : json;
    }

    private void Attempt(Action step)
    {
        try
        {
            LogWriter.FailClosed(() =>
            {
                step();
                return true;
            });
        }
        catch (AuditException error)
        {
            Problem ??= error.Code == ErrorCodes.LogNotFound ? null : error;
        }
    }

    private void Examine(LogSite site)
    {
        OnlyReads = site.Store.WhyOnlyReads();
        if (OnlyReads is null)
        {
            Probe(site);
            return;
        }

        var read = ReadersHead.Of(site);
        Head = read.Head;
        Guard = new GuardStatus(Head.State.Guard, site.Settings, site.Now).WithIntents(site);
        if (!read.IsTrusted)
        {
            site.Report($"sealbook: {ReadersHead.Caveat(site.Store.Advice)}");
        }
    }

    private void Probe(LogSite site)
    {
        try
        {
            using var writer = LogWriter.Open(site, create: false);
            Head = writer.Probe();
            MaintenanceError = MaintenanceNote.Read(writer.Cache).Error;
            ClockWarnings = ClockDoubt.Warnings(site, Head.State.Clock);
            Guard = new GuardStatus(Head.State.Guard, site.Settings, site.Now).WithIntents(site);
            if (writer.UnwrittenStop.IsLeft)
            {
                Guard.AddWarning("an emergency stop was asked for, and is recorded by the next write that works");
            }

            Deliveries = site.Settings.Notify.Count > 0 ? DeliveryStatus.Of(site, writer.Known, Head.State.Guard.LastNotice) : [];
        }
        catch (AuditException error) when (error.Code == ErrorCodes.LogNotFound)
        {
            var local = site.Store.IsShared ? site.Store.CacheFolder : site.Store.Location;
            Array.ForEach([local, site.ConfigFolder, site.StateFolder], Paths.RequireCreatable);
        }
    }

    private void Measure(LogSite site)
    {
        using var snapshot = LogSnapshot.Open(site);
        (Origin, Records, Segments, Bytes) = (
            snapshot.Origin,
            snapshot.Size,
            snapshot.Segments.Count,
            snapshot.Segments.Sum(segment => segment.Length));
        Last = RecordLine.TryParse(snapshot.LastLine, out var last)
            ? (last.Seq, last.Time, new RecordFields(last.Head).Text(Member.Type))
            : null;
    }
}
