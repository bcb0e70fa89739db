using Sealbook.Cli.Tests;

namespace Sealbook.Postgres.Tests;

public sealed class LocalFleetTests
{
    [Fact]
    public async Task The_commands_that_the_script_prints_work_and_it_leaves_nothing_behind()
    {
        using var shell = new Shell();
        shell.Variables["no_proxy"] = "127.0.0.1";
        var fleet = shell.StartOther(Path.Combine(Repository.Root, "scripts", "fleet"));
        await Wait.Until(() => fleet.Out.Contains("Ctrl-C") || fleet.HasExited);
        var commands = fleet.Out.Split('\n').Where(line => line.StartsWith("  ", StringComparison.Ordinal)).ToList();
        Assert.True(commands.Count == 3, fleet.Error);

        var answers = commands.ConvertAll(command => shell.Script(command).Exits().Out);
        fleet.Signal("TERM");
        fleet.Finish();

        Assert.Contains("hello", answers[1]);
        Assert.StartsWith("Intact", answers[2]);
        Assert.False(Directory.Exists(Path.GetDirectoryName(commands[2].Split("host=")[1].Split('&')[0])));
    }
}
