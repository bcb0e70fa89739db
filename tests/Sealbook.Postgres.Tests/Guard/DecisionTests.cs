using Sealbook.Cli.Tests;
using Sealbook.Guard;
using Sealbook.Settings;

namespace Sealbook.Postgres.Tests.Guard;

public sealed class DecisionTests(Cluster cluster) : IDisposable
{
    private readonly ServerProcess _server = new();
    private readonly Shell _client = new();
    private PostgresStore? _store;
    private AuditWriter? _library;

    public static MatrixTheoryData<string, string> Ways => new(
        ["files", "postgres"],
        ["library", "begin", "hook", "proxy", "http", "remote library"]);

    /// <summary>The account that has the log's key and settings.</summary>
    private Shell Owner => _server.Shell;

    public void Dispose()
    {
        _library?.Dispose();
        _client.Dispose();
        _server.Dispose();
        _store?.Dispose();
    }

    [Theory]
    [MemberData(nameof(Ways))]
    [InlineData("files", "remote hook")]
    [InlineData("files", "remote proxy")]
    public async Task Every_front_end_gives_the_tables_answers(string store, string way)
    {
        Owner.WriteSettings(DecisionTable.Settings);
        if (store == "postgres")
        {
            Owner.Variables["SEALBOOK_STORE"] = cluster.Url(cluster.NewDatabase());
            _store = new PostgresStore(Owner.Variables["SEALBOOK_STORE"]);
        }

        await using var log = Open();
        var frontEnd = await StartAsync(way);
        var hidesFirst = way.StartsWith("remote", StringComparison.Ordinal);
        var wrong = new List<string>();

        foreach (var row in DecisionTable.Rows)
        {
            var expected = hidesFirst ? row.WhenHidden ?? row.Answer : row.Answer;
            var answer = await AnswerAsync(row, frontEnd, log.Guard);
            if (answer != expected)
            {
                wrong.Add($"{row.Name}: {answer}, and not {expected}");
            }
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
        Owner.Run("verify").Exits();
    }

    /// <summary>A call that waits is approved, and must then go ahead.</summary>
    private static async Task<string> AnswerAsync(Row row, FrontEnd frontEnd, GuardControls guard)
    {
        await (row.Before?.Invoke(guard) ?? Task.CompletedTask);
        var call = frontEnd(row.Attempt).WaitAsync(Wait.Patience);
        while (await Task.WhenAny(call, Task.Delay(20)) != call)
        {
            if ((await guard.GetStatusAsync()).Approvals is [var waiting])
            {
                Assert.False(call.IsCompleted, $"{row.Name}: it did not wait for its approval");
                await guard.ApproveAsync(waiting.Id, DecisionTable.Operator, row.Scope);
                Assert.Equal(DecisionTable.Allowed, await call);
                return DecisionTable.WaitsAt((int)waiting.Tier);
            }
        }

        return await call;
    }

    private AuditLog Open() => _store?.Open("default", Owner.Options()) ?? Owner.Open();

    private async Task<FrontEnd> StartAsync(string way) => way switch
    {
        "library" => FrontEnds.Library(_library = Open()),
        "begin" => FrontEnds.Begin(Owner),
        "hook" => FrontEnds.Hook(Owner),
        "proxy" => FrontEnds.Proxy(Owner),
        "http" => FrontEnds.Http(_server, await ServeAsync()),
        "remote library" => FrontEnds.Library(_library = Connect(await ServeAsync())),
        "remote hook" => FrontEnds.Hook(ClientWith(await ServeAsync())),
        "remote proxy" => FrontEnds.Proxy(ClientWith(await ServeAsync())),
        _ => throw new ArgumentOutOfRangeException(nameof(way)),
    };

    /// <summary>Returns a writer's token.</summary>
    private async Task<string> ServeAsync()
    {
        await _server.StartAsync();
        return _server.NewToken("writer");
    }

    private RemoteLog Connect(string token) =>
        new(new Uri(_server.Url), token, new() { Settings = AuditSettings.Parse(DecisionTable.Redaction) });

    private Shell ClientWith(string token)
    {
        _client.WriteSettings(DecisionTable.Redaction);
        _client.Variables["SEALBOOK_SERVER"] = _server.Url;
        _client.Variables["SEALBOOK_TOKEN"] = token;
        return _client;
    }
}
