namespace Sealbook.Cli.Tests;

/// <summary>Runs the real program once for each of its file system calls, failing that call or killing it there.</summary>
internal static class Injection
{
    private const string InputOutputError = "5";
    private const string NoSpace = "28";

    /// <param name="name">For the campaign's summary.</param>
    /// <param name="prepare">Builds the log, and returns the command's arguments.</param>
    /// <param name="check">Asserts what must hold, given how the command ended.</param>
    public static async Task AtEveryCall(string name, Func<Shell, Task<string[]>> prepare, Action<Shell, Finished> check)
    {
        var (calls, trials) = (await Trial(0, "kill", prepare, check), 0);
        Assert.True(calls > 3, $"only {calls} calls were seen");
        for (var call = 1; call <= calls; call++)
        {
            // The slice takes turns between the two errors, and the full campaign tries both.
            string[] actions =
                Campaign.Scale > 1 ? ["kill", InputOutputError, NoSpace] : ["kill", call % 2 == 0 ? InputOutputError : NoSpace];
            foreach (var action in actions)
            {
                await Trial(call, action, prepare, check);
                trials++;
            }
        }

        Campaign.Tally($"real process, {name}: {calls} calls", trials);
    }

    private static async Task<int> Trial(
        int call,
        string action,
        Func<Shell, Task<string[]>> prepare,
        Action<Shell, Finished> check)
    {
        using var shell = new Shell();
        var args = await prepare(shell);
        var ended = shell.StartOther(Tools.Inject, [$"{call}", action, shell.PathOf("calls"), Shell.Program, .. args]).Finish();
        try
        {
            Assert.DoesNotContain("INTERNAL_ERROR", ended.Error);
            Assert.True(call > 0 || ended.ExitCode == 0, "it failed without a fault");
            check(shell, ended);
            return int.Parse(File.ReadAllText(shell.PathOf("calls")));
        }
        catch (Exception error)
        {
            throw new InvalidOperationException(
                $"call {call}, {action}, exit {ended.ExitCode}, {ended.Error}: {error.Message}",
                error);
        }
    }
}
