using System.Text.Json;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Port;
using Sealbook.Settings;
using Sealbook.Site;

namespace Sealbook.Remote;

/// <summary>The guard of a log on a server. A repeat is answered with <c>replayed</c> alone, which counts as done.</summary>
internal sealed class RemoteGuard(ServerLink link, LiveSettings settings) : GuardControls
{
    internal override string Location => link.Location;

    public override Task<GuardStatus> GetStatusAsync(CancellationToken cancellationToken = default) =>
        link.AskAsync(ServerRequest.Read("guard"), answer => new GuardStatus(answer), cancellationToken);

    public override Task<SessionKeyInfo> CreateKeyAsync(
        SessionKeyOptions options,
        string actor,
        CancellationToken cancellationToken = default) =>
        ChangeAsync("keys", Terms(options), SessionKeyInfo.Read, cancellationToken);

    public override Task<SessionKeyInfo> RotateKeyAsync(
        string id,
        string actor,
        string? newId = null,
        string? newPublicKey = null,
        CancellationToken cancellationToken = default) =>
        ChangeAsync(
            $"keys/{ServerRequest.Step(id)}/rotate",
            Payload.Of(json => json.Add("id", Public(newId)).Add("publicKey", Public(newPublicKey))),
            SessionKeyInfo.Read,
            cancellationToken);

    public override Task<SessionKeyInfo> RevokeKeyAsync(
        string id,
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default) =>
        ChangeAsync($"keys/{ServerRequest.Step(id)}/revoke", Because(reason), SessionKeyInfo.Read, cancellationToken);

    public override Task<IReadOnlyList<string>> StopAsync(
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default) =>
        ChangeAsync<IReadOnlyList<string>>(
            "stop", Because(reason), answer => Done(answer, "stopped").Texts("revokedKeys"), cancellationToken);

    public override Task PauseAsync(
        string tool,
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default) =>
        ChangeAsync("pause", Because(reason, tool), answer => Done(answer, "paused"), cancellationToken);

    public override Task<bool> ResumeAsync(string actor, string? tool = null, CancellationToken cancellationToken = default) =>
        ChangeAsync("resume", Because(null, tool), answer => Changed(answer, "resumed"), cancellationToken);

    public override Task<Grant?> ApproveAsync(
        string id,
        string actor,
        ApprovalScope scope = ApprovalScope.Once,
        CancellationToken cancellationToken = default) =>
        ChangeAsync(
            $"approvals/{IdStart.Canonical(id)}/approve",
            Payload.Of(json => json.Add("scope", scope.Word())),
            answer => Done(answer, "approved").Optional("grant") is { } grant ? Grant.Read(grant) : null,
            cancellationToken);

    public override Task DenyAsync(
        string id, string actor, string? reason = null, CancellationToken cancellationToken = default) =>
        ChangeAsync(
            $"approvals/{IdStart.Canonical(id)}/deny",
            Because(reason),
            answer => Done(answer, "approved"),
            cancellationToken);

    public override Task RevokeGrantAsync(
        string id,
        string actor,
        string? reason = null,
        CancellationToken cancellationToken = default) =>
        ChangeAsync(
            $"grants/{ServerRequest.Step(id)}/revoke", Because(reason), answer => Done(answer, "revoked"), cancellationToken);

    public override Task<bool> HeartbeatAsync(string actor, CancellationToken cancellationToken = default) =>
        ChangeAsync("heartbeat", Because(null), answer => Changed(answer, "changed"), cancellationToken);

    public override Task<bool> StopHeartbeatAsync(string actor, CancellationToken cancellationToken = default) =>
        ChangeAsync(
            "heartbeat", Payload.Of(json => json.Add("off", true)), answer => Changed(answer, "changed"), cancellationToken);

    // The server answers once an approver has, and takes hanging up for a withdrawal.
    internal override Task<SessionKeyInfo> RequestKeyAsync(
        SessionKeyOptions options,
        string agent,
        BeginOptions waiting,
        CancellationToken cancellation)
    {
        var request = new ServerRequest(HttpMethod.Post, "keys/request") { Body = Terms(options).Utf8Json.ToArray() };
        return link.AskAsync(request with { IsRepeatable = false, Takes = null }, SessionKeyInfo.Read, cancellation);
    }

    private static JsonElement Done(JsonElement answer, string member) =>
        (answer.Optional(member) ?? answer.Optional("replayed")) is null ? throw new FormatException($"no {member}") : answer;

    private static bool Changed(JsonElement answer, string member) =>
        Done(answer, member).Flag(member) || answer.Flag("replayed");

    private Payload Because(string? reason, string? tool = null) =>
        Payload.Of(json => json.Add("reason", Redacted(reason)).Add("tool", Redacted(tool)));

    private string? Redacted(string? text) => text is null ? null : settings.Current.Filter.Redact(text);

    private string? Public(string? text) =>
        text is not null && settings.Current.Filter.RedactOrNull(text, keepsHex: true) is not null
        ? throw AuditException.Invalid("a term of the key looks like a secret, and would stay in the log for ever")
        : text;

    private Payload Terms(SessionKeyOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return Payload.Of(json => json
            .Add("id", Public(options.Id)).Add("publicKey", Public(options.PublicKey)).Add("chainId", options.ChainId)
            .Add("maxBalance", Public(options.MaxBalance)).Add("allowedContracts", options.AllowedContracts.Select(Public)!)
            .AddDecimal("dailyLimitUsd", options.DailyLimitUsd).Add("maxUses", options.MaxUses)
            .Add("ttl", options.Ttl is { } ttl ? Duration.Format(ttl) : null));
    }

    private Task<T> ChangeAsync<T>(string path, Payload body, Func<JsonElement, T> read, CancellationToken cancellation) =>
        link.AskAsync(ServerRequest.Write(path, body.Utf8Json.ToArray()), read, cancellation);
}
