using Microsoft.Extensions.Logging;
using Sealbook.Guard;
using Sealbook.History;
using Sealbook.Platform;
using Sealbook.Settings;
using Sealbook.Site;

namespace Sealbook;

/// <summary>How to open a log. The defaults match the command line, so both see the same keys and settings.</summary>
public sealed class AuditLogOptions
{
    /// <summary>The settings. When null, they are read from <see cref="SettingsFile"/>.</summary>
    public AuditSettings? Settings { get; set; }

    /// <summary>
    /// The settings file. When null it is <c>$SEALBOOK_CONFIG</c>, or else <c>sealbook.toml</c> in
    /// <see cref="ConfigFolder"/> if there is one. An open log takes up changes to it within two seconds.
    /// </summary>
    public string? SettingsFile { get; set; }

    /// <summary>Where keys are kept, outside the log folder. The default is <c>$XDG_CONFIG_HOME/sealbook</c>.</summary>
    public string? ConfigFolder { get; set; }

    /// <summary>Where anchors are kept, outside the log folder. The default is <c>$XDG_STATE_HOME/sealbook</c>.</summary>
    public string? StateFolder { get; set; }

    /// <summary>How long a write waits for another process's lock before it fails. The default is ten seconds.</summary>
    public TimeSpan LockTimeout { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>The clock.</summary>
    public TimeProvider TimeProvider { get; set; } = TimeProvider.System;

    /// <summary>Where records that could not be written, and warnings, are printed. The default is standard error.</summary>
    public TextWriter? Diagnostics { get; set; }

    /// <summary>
    /// Gets warnings, failures and refusals under the category <c>Sealbook</c>. Warnings then leave standard error, and
    /// records that could not be written go to both.
    /// </summary>
    public ILoggerFactory? LoggerFactory { get; set; }

    /// <summary>
    /// Asks the user, in the conversation, to confirm a Tier 2 operation. A null answer leaves it to an approver, who alone
    /// can answer for Tier 1. The token is cancelled when the wait ends in any other way.
    /// </summary>
    public Func<PendingApproval, CancellationToken, Task<ConfirmationAnswer?>>? Confirm { get; set; }

    /// <summary>What <see cref="ApprovalScope.Workspace"/> is tied to. The default is the working folder.</summary>
    public string? Workspace { get; set; }

    /// <summary>Lets a command commit on its own thread from the start, and so start no other.</summary>
    internal bool HasOneCaller { get; set; }

    /// <summary>Whether the settings only stand in for a broken file, and so are not recorded.</summary>
    internal bool AreSettingsStandIn { get; set; }

    /// <summary>The settings of another site, so that a server's logs change together and outlive a broken file.</summary>
    internal LiveSettings? SharedSettings { get; set; }

    /// <summary>Folds what a server keeps in a log's state. See <see cref="ServerState"/>.</summary>
    internal Action<ServerState>? FoldServerState { get; set; }

    internal Disk Disk { get; set; } = Disk.Real;

    /// <summary>Starts compression and retention elsewhere, for a process that will not live to finish them.</summary>
    internal Action? StartMaintenance { get; set; }

    /// <summary>Starts the delivery of notifications elsewhere, for a process that will not live to retry them.</summary>
    internal Action? StartDelivery { get; set; }

    /// <summary>Starts a round with the witnesses elsewhere, for a process that must not wait for them.</summary>
    internal Action? StartWitnessing { get; set; }

    /// <summary>Takes what retention removed out of the search index. Unless it returns true, the index is deleted.</summary>
    internal Func<LogSite, bool>? UpdateIndex { get; set; }
}
