namespace Sealbook.Tests.Faults;

public sealed class SimulatedDiskTests
{
    private static readonly Dictionary<string, FaultScenario> Scenarios = new FaultScenario[]
    {
        new("first use", _ => Task.CompletedTask, Operations),
        new("append", home => home.AppendAsync(1), Operations),
        new("recovery", TearTheTail, Operations)
        {
            Finish = home => Check(() => Assert.Contains(home.Records, record => record.At("body.params.length") == "700")),
        },
        new("rotation", OpenOperation, (home, acknowledged) => Upkeep(home, acknowledged, log => log.RotateAsync()))
        {
            Finish = async home =>
            {
                await Upkeep(home, [], log => log.RotateAsync());
                Assert.All(Directory.GetFiles(Path.Combine(home.Folder, "audit")), file => Assert.EndsWith(".gz", file));
            },
        },
        new("rotation to another volume", OpenOperation, (home, acknowledged) => Upkeep(home, acknowledged, Rotate))
        {
            HasArchivesMounted = true,
            Finish = async home =>
            {
                await Upkeep(home, [], Rotate);
                Assert.All(Directory.GetFiles(Path.Combine(home.Folder, "audit")), file => Assert.EndsWith(".gz", file));
                Assert.Equal([home.ActiveFile], Directory.GetFiles(home.Folder));
            },
        },
        new(
            "retention",
            home => home.AppendAgedAsync(100, 40),
            (home, acknowledged) => Upkeep(home, acknowledged, log => log.RetainAsync()))
        {
            Finish = async home =>
            {
                await Upkeep(home, [], log => log.RetainAsync());
                Assert.Equal((1, 1), (home.Verify().Summaries, home.Verify().Stubs));
                Assert.DoesNotContain(
                    Directory.GetFiles(home.Folder, "*", SearchOption.AllDirectories),
                    file => TestLog.ContentOf(file).AsSpan().IndexOf("forgettable"u8) >= 0);
            },
        },
        new(
            "signer rotation",
            home => home.AppendAsync(1),
            (home, acknowledged) => Upkeep(home, acknowledged, log => log.RotateSignerAsync()))
        {
            Finish = home =>
                Check(() => Assert.Single(Directory.GetFiles(home.ConfigFolder, "*.key", SearchOption.AllDirectories))),
        },
    }.ToDictionary(scenario => scenario.Name);

    public static TheoryData<string> Names => [.. Scenarios.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public Task No_fault_at_any_call_loses_an_acknowledged_record_or_raises_a_false_alarm(string scenario) =>
        FaultTrial.RunAll(Scenarios[scenario]);

    [Theory]
    [InlineData("append", "/audit.jsonl")]
    [InlineData("first use", "/sealbook/log")]
    [InlineData("rotation", "/audit")]
    [InlineData("rotation to another volume", "/audit")]
    [InlineData("rotation to another volume", "/audit/tmp-")]
    [InlineData("signer rotation", "/tmp-")]
    public async Task Taking_out_an_fsync_is_caught(string scenario, string path)
    {
        var caught = await Assert.ThrowsAsync<InvalidOperationException>(() => FaultTrial.RunAll(
            Scenarios[scenario],
            skipsSync: synced => path.EndsWith('-') ? synced.Contains(path) : synced.EndsWith(path, StringComparison.Ordinal)));

        Assert.Matches("was lost|false alarm|is not a key|is gone", caught.Message);
    }

    private static Task Rotate(AuditLog log) => log.RotateAsync();

    private static Task Check(Action assert)
    {
        assert();
        return Task.CompletedTask;
    }

    // The action notes its own intent, so "no action ran unrecorded" is part of "nothing acknowledged was lost".
    private static async Task Operations(TestLog home, List<string> acknowledged)
    {
        await using var log = home.Open();
        for (var i = 0; i < 2; i++)
        {
            var operation = await log.BeginAsync(new ToolCall("t", new { command = new string('x', 1500) }));
            acknowledged.Add(operation.Id);
            if (await operation.FinishAsync() is { Status: RecordStatus.Durable })
            {
                acknowledged.Add($"\"of\":{operation.Intent.Seq},");
            }
        }
    }

    private static async Task Upkeep(TestLog home, List<string> acknowledged, Func<AuditLog, Task> work)
    {
        await using var log = home.Open();
        await work(log);
        acknowledged.Add((await log.AppendAsync(new ToolCall("after upkeep"))).Id);
    }

    private static async Task TearTheTail(TestLog home)
    {
        await home.AppendAsync(1);
        File.AppendAllText(home.ActiveFile, "{\"seq\":2,".PadRight(700, 'x'));
    }

    private static Task OpenOperation(TestLog home) =>
        home.AppendAsync(new ToolCall("open") { Result = AuditResult.Pending, Violation = true });
}
