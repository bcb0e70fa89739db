using Sealbook.Verification;

namespace Sealbook.Testing;

/// <summary>Work to interrupt. <c>Act</c> adds to its list the id of every record that was acknowledged.</summary>
internal sealed record FaultScenario(string Name, Func<TestLog, Task> Prepare, Func<TestLog, List<string>, Task> Act)
{
    /// <summary>Run after the fault, without one: finishes the job and asserts that it is complete.</summary>
    public Func<TestLog, Task> Finish { get; init; } = _ => Task.CompletedTask;

    /// <summary>Whether <c>audit/</c> is another volume.</summary>
    public bool HasArchivesMounted { get; init; }
}

/// <summary>Runs a scenario once for each of its file system calls and each way that call can go wrong.</summary>
internal static class FaultTrial
{
    public static async Task RunAll(FaultScenario scenario, Func<string, bool>? skipsSync = null)
    {
        var (calls, trials) = (await Run(scenario, null, null, skipsSync), 0);
        var random = new Random(Campaign.Seed);
        for (var call = 0; call <= calls; call++)
        {
            // The slice takes one kind of error at each call, and the full campaign both.
            Fault[] errors = Campaign.Scale > 1 ? [Fault.Fails, Fault.FailsAfterAll] : [(Fault)random.Next(2)];
            foreach (var fault in errors.Append(Fault.Kills))
            {
                for (var round = 0; round <= Campaign.Scale; round++, trials++)
                {
                    await Run(scenario, (call, fault), round == 0 ? null : random.Next(), skipsSync);
                }
            }
        }

        Campaign.Tally($"simulated disk, {scenario.Name}: {calls} calls", trials);
    }

    /// <summary>Returns how many calls the scenario made.</summary>
    private static async Task<int> Run(
        FaultScenario scenario,
        (int Call, Fault Fault)? plan,
        int? powerCutSeed,
        Func<string, bool>? skipsSync)
    {
        using var home = new TestLog();
        home.UseFakeClock();
        await scenario.Prepare(home);
        var before = home.Events.FindAll(record => record.At("keep") == "true").ConvertAll(record => record.At("id")!);
        var disk = new SimulatedDisk(home.Home) { Plan = plan, SkipsSync = skipsSync ?? (_ => false) };
        disk.Mount = scenario.HasArchivesMounted ? Path.Combine(home.Folder, "audit") : null;
        home.Disk = disk;
        var acknowledged = new List<string>(before);
        var what = $"{scenario.Name}, {plan}, power cut {powerCutSeed}";
        try
        {
            await Attempt(() => scenario.Act(home, acknowledged), mayFail: plan is not null);
            what += plan?.Call < disk.Calls.Count ? $", at {disk.Calls[plan.Value.Call]}" : "";
            var calls = disk.Calls.Count;
            await Aftermath(home, disk, acknowledged, powerCutSeed is { } seed ? new Random(seed) : null);
            await scenario.Finish(home);
            home.AssertIntact();
            return calls;
        }
        catch (Exception error)
        {
            throw new InvalidOperationException($"{what}: {error.Message}", error);
        }
    }

    private static async Task Attempt(Func<Task> act, bool mayFail)
    {
        try
        {
            await act();
        }
        catch (AuditException error) when (mayFail && error.Code == ErrorCodes.WriteFailed)
        {
            // The caller was told, which is all that a fault may cause.
        }
    }

    private static async Task Aftermath(TestLog home, SimulatedDisk disk, List<string> acknowledged, Random? powerCut)
    {
        disk.Restart();

        // Half the time another process builds on what the first left unsynced, before the power goes.
        if (powerCut?.Next(2) == 0)
        {
            await AppendOne(home, acknowledged);
        }

        if (powerCut is not null)
        {
            disk.CutPower(powerCut);
            home.Disk = new SimulatedDisk(home.Home) { Mount = disk.Mount };
        }

        AssertNothingLost(home, acknowledged);
        await AppendOne(home, acknowledged);
        AssertNothingLost(home, acknowledged);
    }

    private static async Task AppendOne(TestLog home, List<string> acknowledged)
    {
        await using var log = home.Open();
        acknowledged.Add((await log.AppendAsync(new ToolCall("after") { Violation = true })).Id);
    }

    private static void AssertNothingLost(TestLog home, List<string> acknowledged)
    {
        if (home.Files.Count == 0 && acknowledged.Count == 0)
        {
            Assert.Equal(ErrorCodes.LogNotFound, Assert.Throws<AuditException>(() => home.Verify()).Code);
            return;
        }

        var report = home.Verify();
        Assert.True(report.Verdict == Verdict.Intact, $"a false alarm: {report.Damage}");
        var committed = string.Join('\n', home.Lines.Take((int)report.Records));
        Assert.True(acknowledged.TrueForAll(committed.Contains), "an acknowledged record was lost");
    }
}
