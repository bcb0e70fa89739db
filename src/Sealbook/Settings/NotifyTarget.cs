using Sealbook.Events;

namespace Sealbook.Settings;

/// <summary>The body that a webhook is sent.</summary>
public enum WebhookFormat
{
    /// <summary>The notification as JSON.</summary>
    Json,

    /// <summary>A message for a Slack incoming webhook.</summary>
    Slack,

    /// <summary>A message for a Discord webhook.</summary>
    Discord,

    /// <summary>A message for a Telegram bot's <c>sendMessage</c>.</summary>
    Telegram,
}

/// <summary>A <c>[[notify]]</c> table: a webhook or a command.</summary>
public sealed record NotifyTarget
{
    internal const string SecretPrefix = "whsec_";

    private static readonly string[] Notified =
    [
        EventTypes.ApprovalRequested, EventTypes.Anomaly, EventTypes.Stopped, EventTypes.Paused, EventTypes.ReadOnly,
        EventTypes.Resumed, EventTypes.Heartbeat, EventTypes.HeartbeatOff, EventTypes.KeyCreated, EventTypes.KeyRotated,
        EventTypes.KeyRevoked, EventTypes.KeyExpired, EventTypes.CapReached, EventTypes.Degraded, "log.unwritable",
    ];

    /// <summary>The URL to post to. It is treated as a secret: only its host is ever shown.</summary>
    public string? Webhook { get; init; }

    /// <summary>The body. The default follows from the URL's host.</summary>
    public WebhookFormat? Format { get; init; }

    /// <summary>
    /// The key that signs each request. The default is one derived from the log's own secret. Several <c>whsec_</c> keys
    /// with spaces between them each sign it, so that a receiver can change over without a gap.
    /// </summary>
    public string? Secret { get; init; }

    /// <summary>The Telegram chat.</summary>
    public string? ChatId { get; init; }

    /// <summary>A program and its arguments. It gets the notification as JSON on stdin, and no shell is involved.</summary>
    public IReadOnlyList<string>? Command { get; init; }

    /// <summary>Globs of the types to send, such as <c>key.*</c>. The default is all.</summary>
    public IReadOnlyList<string> Events { get; init; } = ["*"];

    /// <summary>How long one attempt may take, up to an hour.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(15);

    internal WebhookFormat BodyFormat => Format ?? new Uri(Webhook!).Host switch
    {
        "hooks.slack.com" => WebhookFormat.Slack,
        "discord.com" or "discordapp.com" or "ptb.discord.com" or "canary.discord.com" => WebhookFormat.Discord,
        "api.telegram.org" => WebhookFormat.Telegram,
        _ => WebhookFormat.Json,
    };

    /// <summary>The webhook's host or the program's name, and nothing that could be secret.</summary>
    public override string ToString() => Command is [var program, ..] ? $"command {Path.GetFileName(program)}"
        : $"webhook {(Uri.TryCreate(Webhook, UriKind.Absolute, out var url) ? url.Authority : "")}";

    internal static string[] KeysIn(string secret)
    {
        var words = secret.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var isList = words.Length > 1 && Array.TrueForAll(words, word => word.StartsWith(SecretPrefix, StringComparison.Ordinal));
        return isList ? words : [secret];
    }

    internal bool Wants(string type) => Events.Any(pattern => Glob.Matches(pattern, type));

    internal (string Key, string Problem)? FirstProblem() => this switch
    {
        { Webhook: null, Command: null } or { Webhook: not null, Command: not null } =>
            ("webhook", "or command is required, and only one of them"),
        { Command: [] or ["", ..] } => ("command", "must start with a program, as in [\"/usr/local/bin/revoke\", \"--now\"]"),
        { Command: not null } when (Format, Secret, ChatId) != default => ("command", "takes no format, secret or chat_id"),
        { Events.Count: 0 } => ("events", "must not be empty; leave it out to send everything"),
        _ when Events.FirstOrDefault(pattern => !Array.Exists(Notified, type => Glob.Matches(pattern, type))) is { } idle =>
            ("events", $"has \"{idle}\", which matches nothing that is sent{Spelling.Suggest(idle, Notified)}"),
        _ when !Duration.IsInRange(Timeout) || Timeout > TimeSpan.FromHours(1) => ("timeout", "must be from 1ms to 1h"),
        _ => Webhook is null ? null : WebhookProblem(Webhook),
    };

    private static bool IsKey(string key) => key.StartsWith(SecretPrefix, StringComparison.Ordinal)
        ? key != SecretPrefix && System.Buffers.Text.Base64.IsValid(key.AsSpan(SecretPrefix.Length))
        : key.Length > 0;

    private (string, string)? WebhookProblem(string webhook)
    {
        if (!Uri.TryCreate(webhook, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            return ("webhook", "must be an https:// or http:// URL");
        }

        if (BodyFormat == WebhookFormat.Telegram && ChatId is null && !url.Query.Contains("chat_id=", StringComparison.Ordinal))
        {
            return ("chat_id", "is required for Telegram");
        }

        if (Secret is not null && !Array.TrueForAll(KeysIn(Secret), IsKey))
        {
            return ("secret", $"must be some text, or {SecretPrefix} followed by base64");
        }

        return null;
    }
}
