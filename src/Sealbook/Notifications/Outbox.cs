using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Sealing;
using Sealbook.Settings;
using Sealbook.Trust;

namespace Sealbook.Notifications;

/// <summary>
/// One target's queue: a file for each notification that it has not taken. It is in the state folder, where neither
/// deleting the cache nor editing the log folder reaches it.
/// </summary>
internal sealed class Outbox
{
    private const string Queued = ".queued";
    private const string Rejected = ".rejected";

    private readonly Disk _disk;
    private readonly string _origin;
    private readonly string _folder;

    public Outbox(LogSite site, KnownLog known, NotifyTarget target)
    {
        var name = new JsonBuffer().Add("webhook", target.Webhook).Add("chat", target.ChatId).Add("command", target.Command)
            .Add("events", target.Events);
        _disk = site.Options.Disk;
        _origin = known.Origin;
        Target = target;
        Name = Sha256.Of(name.Span).ToHex()[..32];
        _folder = Path.Combine(site.StateFolder, "notify", Path.GetFileName(known.AnchorPath), Name);
    }

    /// <summary>The same for the same target on every machine.</summary>
    public string Name { get; }

    public NotifyTarget Target { get; }

    /// <summary>The files, oldest first.</summary>
    public List<string> Entries =>
    [
        .. OpenFile.NamesIn(_folder).Where(name => Path.GetExtension(name) is Queued or Rejected).Order(StringComparer.Ordinal),
    ];

    private string ProgressFile => Path.Combine(_folder, "progress.json");

    public static List<Outbox> AllOf(LogSite site, KnownLog known) =>
        [.. site.Settings.Notify.Select(target => new Outbox(site, known, target))];

    public static bool WasRejected(string entry) => entry.EndsWith(Rejected, StringComparison.Ordinal);

    /// <summary>A new target hears of what happens from now on, and not of the log's whole past.</summary>
    public void Prepare(RecordLink last)
    {
        if (OpenFile.StampOf(ProgressFile) is null)
        {
            Save(new Progress(last.Seq));
        }
    }

    /// <summary>Null when another process is delivering.</summary>
    public FolderLock? TryLock(TimeSpan patience)
    {
        var held = FolderLock.Open(_folder);
        if (held?.TryEnter(patience) == false)
        {
            held.Dispose();
            return null;
        }

        return held;
    }

    /// <summary>Null for a target that no writer has prepared.</summary>
    public Progress? Read()
    {
        try
        {
            if (OpenFile.ReadAll(ProgressFile, 64 * 1024) is not { } content)
            {
                return null;
            }

            var json = JsonText.Parse(content);
            return new Progress(
                json.Integer("seen"),
                json.Integer("failures"),
                json.Optional("retryAt")?.Time(),
                json.Optional("error")?.Text(),
                EnumText.TryParse(json.Optional("restraint")?.Text(), out Restraint restraint) ? restraint : Restraint.None);
        }
        catch (Exception error) when (error.IsShapeError())
        {
            // Sending everything again loses nothing.
            return new Progress(Seen: -1);
        }
    }

    public bool IsDue(RecordLink last, DateTimeOffset now)
    {
        if (Read() is not { IsDisabled: false } progress)
        {
            return false;
        }

        var hasNews = last.Seq > progress.Seen;
        return hasNews || (progress.IsRetryDue(now) && Entries.Count > 0);
    }

    public void Save(Progress progress) => _disk.Publish(ProgressFile, Payload.Of(json => json
        .Add("seen", progress.Seen).Add("failures", progress.Failures).Add("retryAt", progress.RetryAt)
        .Add("error", progress.Error).Add("restraint", progress.Restraint.Word())).Utf8Json);

    /// <summary>Queues it durably, if the target wants it. Adding one twice queues it once.</summary>
    public void Add(Notification notification, long position)
    {
        if (Target.Wants(notification.Type))
        {
            _disk.Publish(
                Path.Combine(_folder, $"{Math.Max(position, 0):D19}-{notification.Id}{Queued}"),
                notification.FlatRecord);
        }
    }

    public Notification Load(string entry)
    {
        var path = Path.Combine(_folder, entry);
        try
        {
            return new Notification(_origin, OpenFile.ReadAll(path, 1024 * 1024) ?? []);
        }
        catch (Exception error) when (error.IsShapeError())
        {
            throw new InvalidDataException($"{path} is damaged; delete it", error);
        }
    }

    public void Remove(string entry) => _disk.Delete(Path.Combine(_folder, entry));

    public void MarkRejected(string entry) =>
        _disk.Rename(Path.Combine(_folder, entry), Path.Combine(_folder, Path.ChangeExtension(entry, Rejected)));
}
