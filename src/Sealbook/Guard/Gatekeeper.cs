using Sealbook.Events;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Guard;

/// <summary>Who a guard record is triggered by: a person, whose name is already redacted, or Sealbook.</summary>
internal sealed record Actor(string Name, bool IsPerson = true)
{
    public static Actor System { get; } = new("system", IsPerson: false);

    public string? User => IsPerson ? Name : null;
}

/// <summary>The operation or event that a guard record is about, with its key if the log knows it.</summary>
internal sealed record Cause(string? Id = null, string? Key = null, string? Tool = null)
{
    public static Cause None { get; } = new();

    public static Cause Of(string id, Stake? stake) => new(id, stake?.Key, stake?.Tool);

    public AuditEvent ToHead(Actor? actor = null, string? reason = null) =>
        new() { CausedBy = Id, SessionKey = Key, Tool = Tool, User = actor?.User, Reason = reason };
}

/// <summary>
/// The decisions of one commit. It reads the folded state and adds records, and changes the state in no other way, so
/// whatever it decides holds in every process. This part closes what has run out of time.
/// </summary>
internal sealed partial class Gatekeeper(Commit commit, GuardSettings settings, RuleBook rules, Drafter drafter)
{
    private bool _hasSwept;

    private GuardState State => commit.State.Guard;

    private DateTimeOffset Now => commit.Now;

    public static bool IsOffline(Holds holds, GuardSettings settings, DateTimeOffset now) =>
        holds.Heartbeat is { } last && (now - last).Duration() > settings.ApproverOfflineAfter;

    /// <summary>Any writer does this first, so that nothing depends on the process that was waiting being alive.</summary>
    public void Sweep()
    {
        if (_hasSwept)
        {
            return;
        }

        _hasSwept = true;
        foreach (var request in State.Approvals.Waiting.DueAt(Now))
        {
            Refuse(request.Id, Refusal.Silence);
        }

        foreach (var key in State.Keys.Live.DueAt(Now))
        {
            EndKey(key.Id, SessionKeyStatus.Expired, Actor.System);
        }

        if (!State.Holds.HasLapsed && IsOffline(State.Holds, settings, Now))
        {
            var limit = Duration.Format(settings.ApproverOfflineAfter);
            Fire(rules.Find(RuleBook.ApproverOffline), Cause.None, $"the approver's heartbeat is over {limit} old");
        }
    }

    private Draft Record(
        string type,
        AuditEvent head,
        Actor actor,
        Func<JsonBuffer, JsonBuffer>? fields = null,
        AuditResult result = AuditResult.Success) =>
        drafter.Own(type, head, result, json => (fields?.Invoke(json) ?? json).Add("triggeredBy", actor.Name));

    private static string? StoredName(Draft draft) => draft.Call?.Name is null ? null : draft.Text(Member.Tool) ?? draft.Type;
}
