using Sealbook.Platform;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Site;

/// <summary>The settings as they stood at one moment.</summary>
internal sealed class SettingsVersion(AuditSettings settings)
{
    private int _hasWarned;

    public AuditSettings Settings => settings;

    public SecretFilter Filter => field ??= new SecretFilter(settings.Redaction);

    /// <summary>What is wrong with its rules, for the first log that uses it. The logs of a server share it.</summary>
    public List<string> TakeWarnings() => Interlocked.Exchange(ref _hasWarned, 1) == 0 ? RuleWarnings.Of(settings) : [];
}

/// <summary>
/// The settings in force. Those from a file follow it: whoever asks for them looks at it again if nobody has lately, so
/// there is no timer, and an idle process still decides its next call by the present file.
/// </summary>
internal sealed class LiveSettings
{
    private const int LookEveryMs = 500;

    // An editor may empty the file before it writes it, and an empty file is valid settings with no rules.
    private static readonly TimeSpan Settles = TimeSpan.FromMilliseconds(300);

    private readonly Lock _gate = new();
    private readonly OperatorOutput _output;
    private readonly string? _watched;
    private volatile SettingsVersion _current;
    private byte[]? _content;
    private long _nextLook = long.MaxValue;

    /// <exception cref="AuditException">They are broken.</exception>
    public LiveSettings(AuditSettings? given, string? namedFile, string configFolder, bool onlyReads, OperatorOutput output)
    {
        _output = output;
        File = given is null ? SettingsSource.FindFile(namedFile, configFolder, onlyReads) : null;

        // A pipe can be read only once. A file that is not there yet may come.
        if (given is null && (File is null || Path.Exists(File) && IsRegular(File)))
        {
            _watched = File ?? SettingsSource.DefaultFile(configFolder);
            _content = File is null ? null : ReadOrNull(File);
            _nextLook = Environment.TickCount64 + LookEveryMs;
        }

        _current = new SettingsVersion(SettingsSource.Load(File, given));
    }

    /// <summary>Null when they came from code, or are the defaults.</summary>
    public string? File { get; private set; }

    /// <summary>How the file differs from what is in force, if it does.</summary>
    public string? Problem { get; private set; }

    public SettingsVersion Current
    {
        get
        {
            if (Environment.TickCount64 >= Volatile.Read(ref _nextLook))
            {
                LookAgain();
            }

            return _current;
        }
    }

    private static bool IsRegular(string path) => OpenFile.StampOf(path)?.IsRegularFile == true;

    private static byte[]? ReadOrNull(string path)
    {
        try
        {
            return IsRegular(path) ? OpenFile.ReadAll(path, AuditSettings.MaxFileLength) : null;
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            // Loading it says why.
            return null;
        }
    }

    private static bool IsBeingWritten(string path) =>
        (DateTime.UtcNow - System.IO.File.GetLastWriteTimeUtc(Paths.Resolved(path))).Duration() < Settles;

    private static bool AreSame(AuditSettings one, AuditSettings other) =>
        one.WithPrivateValues().Span.SequenceEqual(other.WithPrivateValues().Span);

    // Others wait here meanwhile, so that none of them decides by settings that may be long out of date.
    private void LookAgain()
    {
        lock (_gate)
        {
            if (Environment.TickCount64 < _nextLook)
            {
                return;
            }

            var content = ReadOrNull(_watched!);
            var hasChanged = content is null != _content is null || !content.AsSpan().SequenceEqual(_content);
            if (hasChanged && TryTakeUp(_watched!))
            {
                _content = content;
            }

            Volatile.Write(ref _nextLook, Environment.TickCount64 + LookEveryMs);
        }
    }

    /// <summary>False when it is too early to tell what the file will say.</summary>
    private bool TryTakeUp(string path)
    {
        try
        {
            if (Path.Exists(path) && IsBeingWritten(path))
            {
                return false;
            }

            TakeUp(path);
        }
        catch (Exception error) when (error is AuditException || Disk.IsFailure(error))
        {
            Warn($"the settings in force stay as they were, because the file is broken: {error.Message}");
        }

        return true;
    }

    private void TakeUp(string path)
    {
        var old = _current.Settings;
        var read = AuditSettings.Load(path);

        // Their keys are loaded, and their senders started, when a log is opened.
        var next = read with
        {
            Signing = old.Signing,
            Notify = old.Notify,
            Witnesses = old.Witnesses,
            Witnessing = old.Witnessing,
            Cosigner = old.Cosigner,
        };
        File = path;
        Problem = null;
        if (!AreSame(next, old))
        {
            _current = new SettingsVersion(next);
        }

        if (!AreSame(next, read))
        {
            Warn($"{path} has changes to signing, notifications or witnesses, which need a restart; the rest is in force");
        }
    }

    private void Warn(string problem)
    {
        Problem = _current.Filter.Redact(problem);
        _output.Report($"sealbook: warning: {Problem}");
    }
}
