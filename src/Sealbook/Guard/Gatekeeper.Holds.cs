using Sealbook.Events;
using Sealbook.Guard.State;

namespace Sealbook.Guard;

// The emergency stop, pauses and the approver's heartbeat.
internal sealed partial class Gatekeeper
{
    // The offline rule may therefore fire this fraction of its time early.
    private const int BeatsPerLimit = 30;

    /// <summary>Returns the ids of the keys that it revoked. What is running learns of it from the state.</summary>
    public List<string> Stop(Actor actor, string? reason, string? causedBy = null)
    {
        var stop = Record(EventTypes.Stopped, new Cause(causedBy).ToHead(actor, reason), actor);
        commit.AddNotice(stop);
        State.Approvals.Waiting.InOrder.ForEach(request =>
            Refuse(request.Id, Refusal.Stopped(State.Holds.Stop!), feedsRules: false));
        Sweep();
        var keys = State.Keys.Live.InOrder.ConvertAll(key => key.Id);
        keys.ForEach(id => EndKey(id, SessionKeyStatus.Revoked, actor, "emergency stop", stop.Id));
        return keys;
    }

    public bool Pause(string tool, Actor actor, string? reason, string? causedBy = null)
    {
        if (actor.IsPerson && State.Holds.Pauses.Count >= Holds.MaxPauses && tool != "*")
        {
            throw new AuditException(ErrorCodes.LimitReached, $"{Holds.MaxPauses} tools are paused already; use a glob");
        }

        var head = new Cause(causedBy, Tool: tool).ToHead(actor, reason);
        commit.AddNotice(Record(EventTypes.Paused, head, actor, json => json.Add("tool", tool)));
        return true;
    }

    /// <summary>Lifts one pause or, without a tool, the stop and a rule's read-only. False when there was none.</summary>
    public bool Resume(Actor actor, string? tool)
    {
        var holds = State.Holds;
        if (tool is null ? (holds.Stop ?? holds.ReadOnly) is null : !holds.Pauses.Any(pause => pause.Tool == tool))
        {
            return false;
        }

        commit.AddNotice(Record(EventTypes.Resumed, new Cause(Tool: tool).ToHead(actor), actor, json => json.Add("tool", tool)));
        return true;
    }

    /// <summary>A beat that changes nothing is recorded only now and then, and is left to retention.</summary>
    public bool Heartbeat(Actor actor)
    {
        var holds = State.Holds;
        if (holds.Heartbeat is not { } last || holds.HasLapsed)
        {
            commit.AddNotice(Record(EventTypes.Heartbeat, Cause.None.ToHead(actor), actor));
        }
        else if ((Now - last).Duration() >= settings.ApproverOfflineAfter / BeatsPerLimit)
        {
            commit.Add(Record(EventTypes.Heartbeat, Cause.None.ToHead(actor), actor) with { Keep = false });
        }

        return holds.Heartbeat is null;
    }

    public bool StopHeartbeat(Actor actor) =>
        State.Holds.Heartbeat is not null
        && commit.AddNotice(Record(EventTypes.HeartbeatOff, Cause.None.ToHead(actor), actor)) > 0;
}
