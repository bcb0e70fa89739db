namespace Sealbook.Import.Tests.Faults;

public sealed class FaultTests
{
    [Fact]
    public Task No_fault_or_power_cut_loses_a_reported_row_or_lets_one_in_twice() => FaultTrial.RunAll(
        new FaultScenario("import", home => home.AppendAsync(1), ImportAsync)
        {
            Finish = async home =>
            {
                await ImportAsync(home, []);
                var rows = home.Events.Where(row => row.At("source") is not null).Select(row => row.At("body.details.sequence"));
                Assert.Equal(["0", "1", "2", "3", "4", "5", "6"], rows);
            },
        });

    private static async Task ImportAsync(TestLog home, List<string> acknowledged)
    {
        await using var log = home.Open();
        await log.ImportAsync([Made.PathOf("zeroclaw.log")], new ImportOptions());
        acknowledged.AddRange(["\"sequence\":0", "\"sequence\":6"]);
    }
}
