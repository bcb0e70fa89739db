using System.Collections.Concurrent;
using Sealbook.Reading;
using Sealbook.Server.Logs;
using Sealbook.Settings;

namespace Sealbook.Server.Access;

/// <summary>
/// What <c>repair</c> set aside, served as <c>LOG~NAME</c> to whoever may read the log. It is only read, so readiness and
/// metrics do not count it.
/// </summary>
internal sealed class EarlierLogs(LogLocator locate) : IDisposable
{
    private readonly ConcurrentDictionary<string, Lazy<ServedLog>> _opened = new();

    // A proxy would take the command line's slash for part of the route.
    public static (string? Log, string? SetAside) Split(string? name) =>
        name?.Split('~', 2) is [var log, var setAside] ? (log, setAside) : (name, null);

    /// <exception cref="AuditException">It is one of these.</exception>
    public static void RequireCurrent(ServedLog log)
    {
        if (LogNames.IsSetAside(log.Name))
        {
            throw AuditException.Invalid("this log was set aside by a repair: it can be searched and verified, and has no guard");
        }
    }

    /// <exception cref="AuditException">Nothing was set aside under that name.</exception>
    public ServedLog Open(string log, string setAside)
    {
        var name = $"{log}/{LogNames.Checked(setAside)}";
        if (!_opened.ContainsKey(name) && !(setAside.StartsWith("broken-", StringComparison.Ordinal) && Exists(name)))
        {
            throw new AuditException(ErrorCodes.LogNotFound, "no repair of that log set anything aside under that name");
        }

        return _opened.GetOrAdd(name, _ => new Lazy<ServedLog>(() => new ServedLog(name, locate))).Value;
    }

    public void Dispose()
    {
        foreach (var log in _opened.Values.Where(log => log.IsValueCreated))
        {
            log.Value.Reader.Dispose();
        }
    }

    private bool Exists(string name) => LogSnapshot.Guarded(() =>
    {
        using var site = locate(name, onlyReads: true);
        using var segments = site.Store.Snapshot();
        return segments.Count > 0;
    });
}
