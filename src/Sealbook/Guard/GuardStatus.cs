using System.Text.Json;
using Sealbook.Format;
using Sealbook.Guard.Classifying;
using Sealbook.Guard.State;
using Sealbook.Json;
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
        var rule = new RuleBook(settings.Rules).Detected(BuiltInRules.ApproverOffline);
        (Stop, Pauses, LastHeartbeat) = (holds.Stop, holds.Pauses, holds.Heartbeat);
        IsApproverOffline = holds.HasLapsed || holds.IsOffline(settings.Guard, now);
        ReadOnly = holds.ReadOnly ?? holds.Offline;
        if (IsApproverOffline && rule?.Action == RuleAction.ReadOnly)
        {
            var since = holds.Heartbeat!.Value + settings.Guard.ApproverOfflineAfter;
            ReadOnly ??= new Hold(since, $"rule:{rule.Name}", "the approver is offline");
        }

        var (keys, approvals) = (state.Keys.Live.InOrder.Concat(state.Keys.Ended.InOrder), state.Approvals);
        Keys = [.. keys.Select(key => key.AsOf(now)).OrderBy(key => key.CreatedAt)];
        Grants = [.. approvals.Grants.InOrder.Where(grant => grant.IsInForce(now)).OrderBy(grant => grant.CreatedAt)];
        _waiting = [.. approvals.Waiting.Values.Where(asked => asked.ExpiresAt > now).OrderBy(asked => asked.Intent.Seq)];
        HasForgottenKeys = state.Keys.Forgotten > 0;
        Warnings =
        [
            .. RuleWarnings.Of(settings),
            .. state.CapsReached.Recent(now)
            .Select(cap => $"the cap on {cap.Name} was reached at {Timestamp.Format(cap.Time)}: {cap.Reason}"),
        ];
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
        Warnings = json.Texts("warnings");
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

    /// <summary>Rules that may never apply, each with its line, and the caps that were reached in the last day.</summary>
    public IReadOnlyList<string> Warnings { get; private set; }

    /// <summary>Whether any operation waits, whose intent <see cref="ReadIntents"/> has yet to read.</summary>
    internal bool HasWaiting => _waiting.Count > 0;

    /// <summary>Whether older keys are known only from their records.</summary>
    internal bool HasForgottenKeys { get; }

    /// <summary>The object that <c>sealbook status --format json</c> prints as <c>guard</c>.</summary>
    public string ToJson() => Payload.Of(json => Write(this, json)).ToString();

    internal static JsonBuffer Write(GuardStatus status, JsonBuffer json) => json
        .Add("stopped", status.Stop is not null).AddObject("stop", status.Stop, Hold.Write)
        .AddObject("readOnly", status.ReadOnly, Hold.Write).AddObjects("pauses", status.Pauses, Hold.Write)
        .Add("lastHeartbeat", status.LastHeartbeat).Add("approverOffline", status.IsApproverOffline)
        .AddObjects("keys", status.Keys, SessionKeyInfo.Write).AddObjects("approvals", status.Approvals, PendingApproval.Write)
        .AddObjects("grants", status.Grants, Grant.Write).Add("warnings", status.Warnings);

    internal void ReadIntents(Func<RecordLink, byte[]> readFlat) =>
        Approvals = _waiting.ConvertAll(request => new PendingApproval(request, readFlat(request.Intent)));

    internal void AddWarning(string warning) => Warnings = [warning, .. Warnings];
}
