using System.Text.Json;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Reading;
using Sealbook.Settings;

namespace Sealbook.Guard;

/// <summary>The guard at one moment. What has run out of time shows so, even if no record says it yet.</summary>
public sealed class GuardStatus
{
    private readonly List<Request> _waiting = [];

    /// <summary>Copies what it shows, except the intents that wait: see <see cref="ReadIntents"/>.</summary>
    internal GuardStatus(GuardState state, AuditSettings settings, DateTimeOffset now)
    {
        var holds = state.Holds;
        var rule = new RuleBook(settings.Rules).Find(RuleBook.ApproverOffline);
        (Stop, Pauses, LastHeartbeat) = (holds.Stop, holds.Pauses, holds.Heartbeat);
        IsApproverOffline = holds.HasLapsed || Gatekeeper.IsOffline(holds, settings.Guard, now);
        ReadOnly = holds.ReadOnly ?? holds.Offline;
        if (IsApproverOffline && rule?.Action == RuleAction.ReadOnly)
        {
            var since = holds.Heartbeat!.Value + settings.Guard.ApproverOfflineAfter;
            ReadOnly ??= new Hold(since, $"rule:{rule.Name}", "the approver is offline");
        }

        var (keys, approvals) = (state.Keys.Live.InOrder.Concat(state.Keys.Ended.InOrder), state.Approvals);
        Keys = [.. keys.Select(key => key.AsOf(now)).OrderBy(key => key.CreatedAt)];
        Grants = [.. approvals.Grants.InOrder.Where(grant => !(grant.ExpiresAt <= now)).OrderBy(grant => grant.CreatedAt)];
        _waiting = [.. approvals.Waiting.Unordered.Where(asked => asked.ExpiresAt > now).OrderBy(asked => asked.Intent.Seq)];
        HasForgottenKeys = state.Keys.Forgotten > 0;
    }

    /// <summary>Reads what <see cref="Write"/> wrote.</summary>
    internal GuardStatus(JsonElement json)
    {
        (Stop, ReadOnly) = (Hold.Read(json.Optional("stop")), Hold.Read(json.Optional("readOnly")));
        (LastHeartbeat, IsApproverOffline) =
            (json.Optional("lastHeartbeat")?.Time(), json.GetProperty("approverOffline").GetBoolean());
        Pauses = [.. json.Items("pauses").Select(pause => Hold.Read(pause)!)];
        Keys = [.. json.Items("keys").Select(SessionKeyInfo.Read)];
        Approvals = [.. json.Items("approvals").Select(approval => new PendingApproval(approval))];
        Grants = [.. json.Items("grants").Select(Grant.Read)];
    }

    /// <summary>The emergency stop that is in force.</summary>
    public Hold? Stop { get; }

    /// <summary>Why only reads may run, if that is so.</summary>
    public Hold? ReadOnly { get; }

    /// <summary>The tools that are paused.</summary>
    public IReadOnlyList<Hold> Pauses { get; }

    /// <summary>The approver's last recorded heartbeat. Null while the offline rule is off.</summary>
    public DateTimeOffset? LastHeartbeat { get; }

    /// <summary>Whether that heartbeat is too old.</summary>
    public bool IsApproverOffline { get; }

    /// <summary>The live session keys and those that ended in the last eight days, oldest first.</summary>
    public IReadOnlyList<SessionKeyInfo> Keys { get; }

    /// <summary>The operations that wait for a confirmation, oldest first.</summary>
    public IReadOnlyList<PendingApproval> Approvals { get; private set; } = [];

    /// <summary>The grants in force, oldest first.</summary>
    public IReadOnlyList<Grant> Grants { get; }

    /// <summary>Whether older keys are known only to <see cref="SessionKeyHistory"/>.</summary>
    internal bool HasForgottenKeys { get; }

    /// <summary>The object that <c>sealbook status --format json</c> prints as <c>guard</c>.</summary>
    public string ToJson() => Payload.Of(json => Write(this, json)).ToString();

    internal static JsonBuffer Write(GuardStatus status, JsonBuffer json) => json
        .Add("stopped", status.Stop is not null).AddObject("stop", status.Stop, Hold.Write)
        .AddObject("readOnly", status.ReadOnly, Hold.Write).AddObjects("pauses", status.Pauses, Hold.Write)
        .Add("lastHeartbeat", status.LastHeartbeat).Add("approverOffline", status.IsApproverOffline)
        .AddObjects("keys", status.Keys, SessionKeyInfo.Write).AddObjects("approvals", status.Approvals, PendingApproval.Write)
        .AddObjects("grants", status.Grants, Grant.Write);

    /// <summary>An approver must see what was signed, so each intent is checked against the hash in its request.</summary>
    /// <exception cref="AuditException">The log cannot be read, or an intent has been changed.</exception>
    internal GuardStatus ReadIntents(LogSite site)
    {
        if (_waiting.Count > 0)
        {
            using var records = new LinkedRecords(site);
            Approvals = _waiting.ConvertAll(request => new PendingApproval(
                request,
                LinkedRecords.Flatten(records.Read(request.Intent))));
        }

        return this;
    }
}
