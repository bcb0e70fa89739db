using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Settings;
using Sealbook.Site;
using Sealbook.Storage;
using Sealbook.Storage.Files;
using Sealbook.Trust;

namespace Sealbook;

/// <summary>A log's surroundings: its store, the keyring, the settings and the clock. Opening one touches no log.</summary>
internal sealed class LogSite : IDisposable
{
    public LogSite(ILogStore store, AuditLogOptions options, bool onlyReads = false)
    {
        Store = store;
        Options = options;
        ConfigFolder = Paths.Absolute(options.ConfigFolder ?? Paths.DefaultConfig);
        StateFolder = Paths.Absolute(options.StateFolder ?? Paths.DefaultState);
        Output = new OperatorOutput(options.Diagnostics, options.LoggerFactory);
        Live = options.SharedSettings
            ?? new LiveSettings(options.Settings, options.SettingsFile, ConfigFolder, onlyReads, Output);
        RequireOutside(SettingsFile, "the settings file", ErrorCodes.SettingsInvalid);
        Keyring = new Keyring(
            ConfigFolder,
            StateFolder,
            Settings.Signing.KeyPath is { } key ? Paths.Absolute(key) : null,
            options.Disk)
        {
            IsKeyPathShared = store.IsShared,
        };
        RequireOutside(Keyring.KeyPath, "signing.key_path", ErrorCodes.SettingsInvalid);
        RequireOutside(ConfigFolder, "the config folder, which holds the keys,", ErrorCodes.InputInvalid);
        RequireOutside(StateFolder, "the state folder, which holds the anchor,", ErrorCodes.InputInvalid);
    }

    public ILogStore Store { get; }

    public AuditLogOptions Options { get; }

    public OperatorOutput Output { get; }

    public LiveSettings Live { get; }

    public AuditSettings Settings => Live.Current.Settings;

    public string? SettingsFile => Live.File;

    public string ConfigFolder { get; }

    public string StateFolder { get; }

    public Keyring Keyring { get; }

    public TimeProvider Time => Options.TimeProvider;

    public DateTimeOffset Now => Timestamp.Truncate(Time.GetUtcNow());

    public static LogSite ForWriting(string folder, AuditLogOptions? options) =>
        InFolder(folder, options ?? new(), onlyReads: false);

    public static LogSite ForReading(string folder, AuditLogOptions? options) =>
        InFolder(folder, options ?? new(), onlyReads: true);

    /// <summary>Prints one line, which must already be redacted, for the operator.</summary>
    public void Report(string line) => Output.Report(line);

    public void Warn(string message) => Report($"sealbook: warning: {Live.Current.Filter.Redact(message)}");

    public AuditException NoLog() => new(
        ErrorCodes.LogNotFound, $"there is no log at {Store.Location}; the first `sealbook run` or `sealbook record` creates it");

    public void Dispose() => Store.Dispose();

    private static LogSite InFolder(string folder, AuditLogOptions options, bool onlyReads)
    {
        try
        {
            return new LogSite(new FileLogStore(folder, options.Disk), options, onlyReads);
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            throw onlyReads ? AuditException.Unreadable(error.Message, error) : AuditException.WriteFailed(error.Message, error);
        }
    }

    private void RequireOutside(string? path, string what, string code)
    {
        if (path is not null && Path.IsPathRooted(Store.Location) && Paths.IsInside(path, Store.Location))
        {
            throw new AuditException(
                code,
                $"{what} is inside the log folder {Store.Location}, where whoever can edit the log could edit it too; "
                + $"give the log a folder of its own, or move {path}");
        }
    }
}
