using Sealbook.Postgres.Tests;
using Sealbook.Verification;

[assembly: AssemblyFixture(typeof(Cluster))]

namespace Sealbook.Postgres.Tests;

/// <summary>One machine of a fleet: a home with its own keys, anchor and cache, and its own connections.</summary>
internal sealed class Machine(string url) : IDisposable
{
    public TestLog Home { get; } = new();

    public PostgresStore Store { get; } = new(url);

    public TimeSpan LockTimeout { get; set; } = Wait.Patience;

    public static ToolCall Call(string text) => new("t", new { text });

    public static string NewKey() => Convert.ToHexString(System.Security.Cryptography.RandomNumberGenerator.GetBytes(32));

    public static void UseKey(TestLog home, string key)
    {
        var path = Path.Combine(home.Home, "fleet.key");
        File.WriteAllText(path, key);
        home.WriteSettings($"signing.key_path = '{path}'");
    }

    public void UseKey(string key) => UseKey(Home, key);

    public AuditLog Open(string log = "default")
    {
        var options = Home.Options();
        options.LockTimeout = LockTimeout;
        return Store.Open(log, options);
    }

    /// <summary>Another machine, which has been given this one's keys.</summary>
    public Machine Peer(string? otherUrl = null)
    {
        var peer = new Machine(otherUrl ?? url);
        TestLog.CopyFolder(Home.ConfigFolder, peer.Home.ConfigFolder);
        return peer;
    }

    /// <summary>Records each text in a commit of its own.</summary>
    public async Task AppendAsync(params string[] texts)
    {
        await using var log = Open();
        foreach (var text in texts)
        {
            await log.AppendAsync(Call(text));
        }
    }

    public List<string> Lines()
    {
        using var site = Store.SiteOf("default", Home.Options(), onlyReads: true);
        using var segments = site.Store.Snapshot();
        return [.. segments.SelectMany(segment => StoreContract.Text(segment.Open()).Split('\n')[..^1])];
    }

    public int Count(string text) => Lines().Count(line => line.Contains(text, StringComparison.Ordinal));

    public VerificationReport Verify() => Store.Verify(options: new VerifyOptions { Log = Home.Options() });

    public VerificationReport AssertIntact()
    {
        var report = Verify();
        Assert.True(report.Verdict == Verdict.Intact, report.ToJson());
        return report;
    }

    public void Dispose()
    {
        Store.Dispose();
        Home.Dispose();
    }
}
