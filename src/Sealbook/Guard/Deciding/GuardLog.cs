using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard.Deciding;

/// <summary>One commit under one policy, and how the guard's own records are put into it.</summary>
internal sealed class GuardLog(IJournal journal, Policy policy)
{
    public GuardState State => journal.State;

    public DateTimeOffset Now => journal.Now;

    public Policy Policy => policy;

    public GuardSettings Settings => policy.Settings.Guard;

    public RecordLink Add(Draft draft, OpenOperation? closes = null) => journal.Append(draft, closes);

    /// <summary>Adds a record that is notified. It names the one before it, so that delivery needs no search.</summary>
    public void AddNotice(Draft draft, GuardNote? note = null) =>
        Add(((note ?? GuardNote.None) with { After = State.LastNotice }).On(draft));

    public Draft Record(
        string type,
        AuditEvent head,
        Actor actor,
        Func<JsonBuffer,
        JsonBuffer>? fields = null,
        AuditResult result = AuditResult.Success) =>
        policy.Drafter.Own(type, head, result, json => (fields?.Invoke(json) ?? json).Add("triggeredBy", actor.Name));

    /// <summary>Records that a cap refused something. Each refusal has its own answer, so once a day is enough.</summary>
    public void NoteFull(Cap cap, string reason)
    {
        if (!State.CapsReached.WasNotified(cap, Now))
        {
            NoteRoomMade(cap, reason, fields => fields);
        }
    }

    /// <summary>Records what is given up at a cap. The state forgets it as it takes in this record.</summary>
    public void NoteRoomMade(Cap cap, string reason, Func<JsonBuffer, JsonBuffer> fields)
    {
        var record = Record(
            EventTypes.CapReached, Cause.None.ToHead(reason: reason), Actor.System, json => fields(json.Add("cap", cap.Name)));
        if (State.CapsReached.WasNotified(cap, Now))
        {
            Add(record);
        }
        else
        {
            AddNotice(record);
        }
    }
}
