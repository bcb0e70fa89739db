using System.Collections.Concurrent;
using Sealbook.Server.Access;
using Sealbook.Settings;

namespace Sealbook.Server.Logs;

/// <summary>The logs that this process has opened. Which ones exist is a matter for the <see cref="AccessBook"/>.</summary>
internal sealed class ServedLogs(LogLocator locate) : IAsyncDisposable
{
    private readonly ConcurrentDictionary<string, ServedLog> _logs = new();
    private readonly Lock _adding = new();

    public IEnumerable<ServedLog> All => _logs.Values.OrderBy(log => log.Name, StringComparer.Ordinal);

    public ServedLog this[string name]
    {
        get
        {
            if (_logs.TryGetValue(name, out var log))
            {
                return log;
            }

            lock (_adding)
            {
                return _logs.GetOrAdd(name, _ => new ServedLog(name, locate));
            }
        }
    }

    public static IEnumerable<string> NamesIn(AccessBook book) => [LogNames.Default, .. book.Logs, LogNames.Security];

    public static bool Exists(AccessBook book, string name) =>
        name is LogNames.Default or LogNames.Security || book.Logs.Contains(name);

    /// <summary>The log, created if it is new. One that cannot be written can still be read.</summary>
    public async ValueTask<ServedLog> OpenAsync(string name)
    {
        var log = this[name];
        await log.FirstAttempt;
        return log;
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var log in All)
        {
            await log.DisposeAsync();
        }
    }
}
