using Sealbook.Guard;
using Sealbook.Platform;
using Sealbook.Remote;
using Sealbook.Site;

namespace Sealbook;

/// <summary>
/// A log that <c>sealbook serve</c> keeps, so that this process holds no signing key. Secrets are hidden before anything
/// is sent. A request that is repeated is recorded once, and a server that cannot be reached blocks the action.
/// </summary>
public sealed class RemoteLog : AuditWriter
{
    /// <summary>Contacts nobody until the first call.</summary>
    /// <param name="server">Its address: <c>https</c>, or <c>http</c> on loopback.</param>
    /// <param name="token">One from <c>sealbook token create</c>.</param>
    /// <param name="options">The log's name, and more.</param>
    /// <exception cref="AuditException">The address or the token is malformed, or the settings are broken.</exception>
    public RemoteLog(Uri server, string token, RemoteLogOptions? options = null)
        : this(server, token, options ??= new(), new OperatorOutput(options.Diagnostics, options.LoggerFactory))
    {
    }

    private RemoteLog(Uri server, string token, RemoteLogOptions options, OperatorOutput output)
        : base(SettingsOf(options, output), options.TimeProvider, output)
    {
        var link = new ServerLink(server, token, options);
        Port = new RemotePort(link, options, Live, output, Announce);
        Guard = new RemoteGuard(link, Live);
    }

    /// <inheritdoc/>
    public override bool IsDegraded => Port.IsDegraded;

    /// <inheritdoc/>
    public override GuardControls Guard { get; }

    internal override RemotePort Port { get; }

    /// <inheritdoc/>
    public override Task<Receipt> AppendAsync(AuditEvent item, CancellationToken cancellationToken = default) =>
        NoteAsync(item, cancellationToken);

    /// <inheritdoc/>
    public override Task<IReadOnlyList<Receipt>> AppendAsync(
        IEnumerable<AuditEvent> items, CancellationToken cancellationToken = default) => NoteAsync(items, cancellationToken);

    /// <inheritdoc/>
    public override Task<Receipt> FinishAsync(string id, AuditEvent outcome) => FinishAnyAsync(id, outcome);

    private protected override async Task CloseAsync()
    {
        await Port.DisposeAsync().ConfigureAwait(false);
        await Callbacks.DrainAsync().ConfigureAwait(false);
    }

    private static LiveSettings SettingsOf(RemoteLogOptions options, OperatorOutput output)
    {
        try
        {
            var folder = options.Settings is null ? Paths.Absolute(Paths.DefaultConfig) : "";
            return new LiveSettings(options.Settings, options.SettingsFile, folder, onlyReads: false, output);
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            throw new AuditException(ErrorCodes.SettingsInvalid, error.Message, error);
        }
    }
}
