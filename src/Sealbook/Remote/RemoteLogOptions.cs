using Microsoft.Extensions.Logging;
using Sealbook.Settings;

namespace Sealbook;

/// <summary>How to reach a log on a server.</summary>
public sealed class RemoteLogOptions
{
    /// <summary>Which of the server's logs.</summary>
    public string Log { get; set; } = LogNames.Default;

    /// <summary>
    /// Only <see cref="AuditSettings.Redaction"/> counts here: the rest is the server's to decide. When null, the settings
    /// are read from <see cref="SettingsFile"/>.
    /// </summary>
    public AuditSettings? Settings { get; set; }

    /// <summary>When null it is <c>$SEALBOOK_CONFIG</c>, or else the user's <c>sealbook.toml</c> if there is one.</summary>
    public string? SettingsFile { get; set; }

    /// <summary>
    /// How long a write waits for its answer, or for a rate limit to lift. A server that is down or not ready is tried for
    /// a third of it. The default is ten seconds.
    /// </summary>
    public TimeSpan Timeout { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>What <see cref="ApprovalScope.Workspace"/> is tied to. The default is the working folder.</summary>
    public string? Workspace { get; set; }

    /// <summary>Sends the requests, as with a private certificate authority. It stays yours to dispose.</summary>
    public HttpMessageHandler? HttpHandler { get; set; }

    /// <summary>The clock that measures operations and paces the retries of waiting outcomes.</summary>
    public TimeProvider TimeProvider { get; set; } = TimeProvider.System;

    /// <summary>Where records that could not be written, and warnings, are printed. The default is standard error.</summary>
    public TextWriter? Diagnostics { get; set; }

    /// <summary>
    /// Gets warnings, failures and refusals under the category <c>Sealbook</c>. Warnings then leave standard error, and
    /// records that could not be written go to both.
    /// </summary>
    public ILoggerFactory? LoggerFactory { get; set; }
}
