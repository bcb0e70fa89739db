using System.Text;
using Sealbook.Guard.Deciding;
using Sealbook.Platform;
using Sealbook.Trust;

namespace Sealbook.Writing;

/// <summary>
/// An emergency stop that the log could not take, as a file beside the anchor. Even an empty one counts, and a full disk
/// usually has room for that. It ends what runs on this machine, and the next commit that works records it.
/// </summary>
internal sealed class UnwrittenStop(LogSite site, KnownLog known)
{
    private const int LookEveryMs = 50;
    private const int LongestNote = 1024 * 1024;

    private readonly string _path = known.AnchorPath + ".stop";
    private long _nextLook;
    private bool _isInCommit;

    public bool IsLeft => File.Exists(_path);

    /// <summary>Returns why it could not be left, or null.</summary>
    public string? Leave(Actor actor, string? reason)
    {
        try
        {
            if (!IsLeft)
            {
                site.Options.Disk.EnsureFolder(Disk.ParentOf(_path));
                using var file = site.Options.Disk.Create(_path);
                site.Options.Disk.Append(file, Encoding.UTF8.GetBytes($"{actor.Name.ReplaceLineEndings(" ")}\n{reason}"));
            }

            return null;
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return IsLeft ? null : error.Message;
        }
    }

    /// <summary>Records the stop before anything else is decided. A busy writer looks for it only now and then.</summary>
    public void AddTo(Commit commit)
    {
        _isInCommit = Environment.TickCount64 >= _nextLook && IsLeft;
        if (_isInCommit)
        {
            var (actor, reason) = ReadNote();
            commit.Guard.Holds.Stop(actor, reason);
        }
        else if (Environment.TickCount64 >= _nextLook)
        {
            _nextLook = Environment.TickCount64 + LookEveryMs;
        }
    }

    public void MarkWritten()
    {
        if (!_isInCommit)
        {
            return;
        }

        try
        {
            site.Options.Disk.Delete(_path);
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            site.Warn($"the log stops again and again until {_path} is deleted: {error.Message}");
        }
    }

    private (Actor Actor, string Reason) ReadNote()
    {
        const string Late = "asked for while the log could not be written";
        var note = Encoding.UTF8.GetString(OpenFile.ReadAll(_path, LongestNote) ?? []);
        return note.Split('\n', 2) switch
        {
            [[_, ..] name, ""] => (new Actor(name), Late),
            [[_, ..] name, var reason] => (new Actor(name), $"{Late}: {reason}"),
            _ => (Actor.System, Late),
        };
    }
}
