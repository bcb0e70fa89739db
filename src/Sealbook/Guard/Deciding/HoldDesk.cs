using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Guard.State;

namespace Sealbook.Guard.Deciding;

/// <summary>The emergency stop, read-only spells, pauses and the approver's heartbeat.</summary>
internal sealed class HoldDesk(GuardLog log, OperationCloser closer, KeyDesk keys)
{
    // The offline rule may therefore fire this fraction of its time early.
    private const int BeatsPerLimit = 30;

    private const string EveryTool = "*";

    // A glob takes time in proportion to the name, and this is under the commit lock.
    private const int LongestMatchedName = 4096;

    private Holds Holds => log.State.Holds;

    /// <summary>What the holds say to an intent. A pause may name its tool as it was given or as it is stored.</summary>
    public static Refusal? RefusalOf(Entry intent, Holds holds) => Refusal.By(holds, intent.Call!.IsRead, PauseOf(intent, holds));

    /// <summary>
    /// Returns the ids of the keys that it revoked. What is running learns of it from the state. No cap holds it up.
    /// </summary>
    public List<string> Stop(Actor actor, string? reason, string? causedBy = null)
    {
        var stop = log.Record(EventTypes.Stopped, new Cause(causedBy).ToHead(actor, reason), actor);
        log.AddNotice(stop);
        closer.EndWaits(log.State.Approvals.Waiting.InOrder, Refusal.Stopped(Holds.Stop!));
        var revoked = log.State.Keys.Live.InOrder.ConvertAll(key => key.Id);
        revoked.ForEach(id => keys.End(id, SessionKeyStatus.Revoked, actor, "emergency stop", stop.Id));
        return revoked;
    }

    public void GoReadOnly(Actor rule, string? reason, string? causedBy, string until) =>
        log.AddNotice(
            log.Record(EventTypes.ReadOnly, new Cause(causedBy).ToHead(reason: reason), rule, json => json.Add("until", until)));

    public void Pause(string tool, Actor actor, string? reason, string? causedBy = null)
    {
        if (!Holds.HasRoomForPause && tool != EveryTool)
        {
            var full = $"{Holds.Pauses.Count} tools are paused already";
            if (actor.IsPerson)
            {
                log.NoteFull(Holds.PauseCap, full);
                throw new AuditException(ErrorCodes.LimitReached, $"{full}; resume some, or pause '{EveryTool}'");
            }

            // An agent that invents names without end must not grow the state without end.
            log.NoteRoomMade(Holds.PauseCap, $"{full}, so a rule has paused every tool", fields => fields);
            tool = EveryTool;
        }

        var head = new Cause(causedBy, Tool: tool).ToHead(actor, reason);
        log.AddNotice(log.Record(EventTypes.Paused, head, actor, json => json.Add("tool", tool)));
    }

    /// <summary>Lifts one pause or, without a tool, the stop and a rule's read-only. False when there was none.</summary>
    public bool Resume(Actor actor, string? tool)
    {
        var isHeld = tool is null ? (Holds.Stop ?? Holds.ReadOnly) is not null : Holds.Pauses.Any(pause => pause.Tool == tool);
        if (isHeld)
        {
            log.AddNotice(
                log.Record(EventTypes.Resumed, new Cause(Tool: tool).ToHead(actor), actor, json => json.Add("tool", tool)));
        }

        return isHeld;
    }

    /// <summary>A beat that changes nothing is recorded only now and then, and is left to retention.</summary>
    /// <returns>Whether it turned the offline rule on.</returns>
    public bool Heartbeat(Actor actor)
    {
        var last = Holds.Heartbeat;
        if (last is null || Holds.HasLapsed)
        {
            log.AddNotice(Beat());
        }
        else if ((log.Now - last.Value).Duration() >= log.Settings.ApproverOfflineAfter / BeatsPerLimit)
        {
            log.Add(Beat() with { Keep = false });
        }

        return last is null;

        Draft Beat() => log.Record(EventTypes.Heartbeat, Cause.None.ToHead(actor), actor);
    }

    /// <summary>False when the offline rule was off.</summary>
    public bool StopHeartbeat(Actor actor)
    {
        if (Holds.Heartbeat is null)
        {
            return false;
        }

        log.AddNotice(log.Record(EventTypes.HeartbeatOff, Cause.None.ToHead(actor), actor));
        return true;
    }

    /// <summary>Carries into a repaired log what <c>resume</c> alone would not have lifted in the old one.</summary>
    public void Inherit(Holds old)
    {
        foreach (var pause in old.Pauses)
        {
            Pause(pause.Tool!, new Actor(pause.By, IsPerson: false), pause.Reason);
        }

        if (old.Heartbeat is not null)
        {
            Heartbeat(Actor.System);
        }
    }

    private static Hold? PauseOf(Entry intent, Holds holds)
    {
        if (holds.Pauses.Count == 0 || intent.Call!.Name is not { } given)
        {
            return null;
        }

        var isShort = given.Tool.Length + (given.Server?.Length ?? 0) <= LongestMatchedName;
        return holds.PauseOf(intent.StoredTool, intent.StoredServer)
            ?? (isShort ? holds.PauseOf(given.Tool, given.Server) : null);
    }
}
