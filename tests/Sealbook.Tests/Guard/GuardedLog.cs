using System.Text.Json;
using Microsoft.Extensions.Time.Testing;
using Sealbook.Guard;
using Sealbook.Settings;

namespace Sealbook.Tests.Guard;

/// <summary>The base of the guard's tests: one log on a fake clock, opened on first use, and short ways to act on it.</summary>
public abstract class GuardedLog : IDisposable
{
    private AuditLog? _log;

    protected GuardedLog() => Clock = Home.UseFakeClock();

    protected FakeTimeProvider Clock { get; }

    protected AuditLog Log => _log ??= Home.Open();

    protected AuditGuard Guard => Log.Guard;

    protected IEnumerable<string?> Types => Home.Events.Select(record => record.At("type"));

    private protected TestLog Home { get; } = new();

    public void Dispose()
    {
        _log?.Dispose();
        Home.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static AuditEvent Spend(decimal? usd, string? key = "k", Tier? tier = null) =>
        new ToolCall("transfer") { SessionKey = key, AmountUsd = usd, Tier = tier };

    protected static IEnumerable<string?> Members(JsonElement record, string prefix, params string[] names) =>
        names.Select(name => record.At(prefix + name));

    protected static async Task<RefusedException> Refused(string code, Task attempt)
    {
        var refusal = await Assert.ThrowsAsync<RefusedException>(() => attempt.WaitAsync(Wait.Patience));
        Assert.Equal(code, refusal.Code);
        return refusal;
    }

    protected static async Task Fails(string code, Func<Task> attempt) =>
        Assert.Equal(code, (await Assert.ThrowsAnyAsync<AuditException>(attempt)).Code);

    protected void Configure(string toml) => Home.Settings = AuditSettings.Parse(toml);

    protected void Reopen(Action<AuditLogOptions>? change = null)
    {
        _log?.Dispose();
        var options = Home.Options();
        change?.Invoke(options);
        _log = AuditLog.Open(Home.Folder, options);
    }

    protected Task<RefusedException> Refused(string code, AuditEvent intent) => Refused(code, Log.BeginAsync(intent));

    protected Task<SessionKeyInfo> CreateKey(SessionKeyOptions? terms = null) =>
        Guard.CreateKeyAsync((terms ?? new()) with { Id = terms?.Id ?? "k" }, "ana");

    protected async Task<SessionKeyInfo> Key(string id = "k") => (await Guard.GetStatusAsync()).Keys.Single(key => key.Id == id);

    protected async Task Run(AuditEvent intent, AuditResult result = AuditResult.Success) =>
        await (await Log.BeginAsync(intent).WaitAsync(Wait.Patience)).FinishAsync(result);

    /// <summary>Begins an operation that must wait, and returns once it does.</summary>
    protected async Task<(string Id, Task<Operation> Begun)> Ask(AuditEvent intent, CancellationToken cancellation = default)
    {
        var waiting = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
        var begun = Log.BeginAsync(intent, new() { Waiting = asked => waiting.SetResult(asked.Id) }, cancellation);
        Assert.Same(waiting.Task, await Task.WhenAny(waiting.Task, begun));
        return (await waiting.Task, begun.WaitAsync(Wait.Patience, CancellationToken.None));
    }

    /// <summary>Records an intent whose caller never waits for the answer.</summary>
    protected async Task<string> Admit(AuditEvent intent) => (await Log.Port.BeginAsync(intent, new(), default)).Intent.Id;

    /// <summary>Waits for the answer to such an intent, as any process could.</summary>
    protected Task<Operation> WaitFor(string id) =>
        Log.AwaitAsync(new(new Receipt(-1, id), new(id, Tier.Two, default)), new(), default).AsTask();

    protected List<JsonElement> All(string type) => Home.Records.FindAll(record => record.At("type") == type);

    protected JsonElement Only(string type) => Assert.Single(All(type));

    protected JsonElement OutcomeOf(string id) =>
        Home.Events.Single(record => record.At("id") == id && record.At("of") is not null);

    /// <summary>Asserts that no signature, and so no end of a commit, lies between two records.</summary>
    protected void AssertSameCommit(JsonElement first, JsonElement last) => Assert.All(
        Home.Records[first.GetProperty("seq").GetInt32()..last.GetProperty("seq").GetInt32()],
        record => Assert.Null(record.At("sig")));
}
