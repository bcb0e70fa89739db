using System.Threading.Channels;
using Sealbook.Query.Indexing;

namespace Sealbook.Bench.Peers;

/// <summary>
/// One table with no index, in WAL mode with <c>synchronous=FULL</c>. With <paramref name="groups"/>, one thread commits
/// all that have arrived in one transaction, as SQLite does not do by itself.
/// </summary>
internal sealed class SqliteTable(string path, bool groups) : IPeer
{
    private const string Insert = "insert into log (number, event) values (?, ?)";

    private readonly Sqlite _database = Open(path);
    private readonly Lock _turn = new();
    private readonly Channel<(int Number, TaskCompletionSource Done)> _arrived =
        Channel.CreateUnbounded<(int, TaskCompletionSource)>();
    private Task? _committer;

    public Task AppendAsync(int number)
    {
        lock (_turn)
        {
            if (!groups)
            {
                _database.Run(Insert, number, PeerEvents.Lines[number]);
                return Task.CompletedTask;
            }

            _committer ??= Task.Factory.StartNew(CommitGroups, TaskCreationOptions.LongRunning);
        }

        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _arrived.Writer.TryWrite((number, done));
        return done.Task;
    }

    public void Dispose()
    {
        _arrived.Writer.Complete();
        _committer?.Wait();
        _database.Dispose();
    }

    private static Sqlite Open(string path)
    {
        File.WriteAllBytes(path, []);
        var database = new Sqlite(path);
        database.Script("pragma journal_mode = wal; pragma synchronous = full; create table log (number, event)");
        return database;
    }

    private void CommitGroups()
    {
        for (var group = new List<TaskCompletionSource>(); _arrived.Reader.WaitToReadAsync().AsTask().Result; group.Clear())
        {
            _database.Run("begin");
            while (_arrived.Reader.TryRead(out var item))
            {
                _database.Run(Insert, item.Number, PeerEvents.Lines[item.Number]);
                group.Add(item.Done);
            }

            _database.Run("commit");
            group.ForEach(done => done.SetResult());
        }
    }
}
