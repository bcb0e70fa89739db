namespace Sealbook.Cli.Tests.Faults;

public sealed class EveryCallTests
{
    private static string[] Import => ["import", Repository.Fixture("import/zeroclaw.log")];

    [Theory]
    [InlineData("first use", 0)]
    [InlineData("append", 2)]
    public Task No_action_runs_unrecorded(string name, int earlier) => Injection.AtEveryCall(
        name,
        async shell =>
        {
            await (earlier > 0 ? shell.AppendAsync(earlier) : Task.CompletedTask);
            return ["run", "--", "touch", "x"];
        },
        (shell, ended) =>
        {
            var ran = File.Exists(shell.PathOf("x"));
            Assert.Contains(ended.ExitCode, ran ? new[] { 0, 137 } : [125, 137]);
            Assert.Contains(shell.Run("verify").ExitCode, shell.Files.Count == 0 ? new[] { 2 } : [0]);
            AssertGoesOn(shell);
            Assert.True(!ran || shell.Events.Exists(record => record.At("tool") == "touch"));
            Assert.Equal(earlier, shell.Events.Count(record => record.At("type") == "tool.call"));
        });

    [Fact]
    public Task A_rotation_loses_nothing_and_the_next_one_finishes_it() => Injection.AtEveryCall(
        "rotation",
        async shell =>
        {
            await shell.AppendAsync(5);
            return ["rotate"];
        },
        (shell, _) =>
        {
            shell.AssertIntact();
            shell.Run("rotate").Exits();
            Assert.All(Directory.GetFiles(Path.Combine(shell.Folder, "audit")), file => Assert.EndsWith(".gz", file));
            Assert.Equal(5, shell.Events.Count);
            AssertGoesOn(shell);
        });

    [Fact]
    public Task A_retention_pass_loses_nothing_that_it_should_keep_and_the_next_one_finishes_it() => Injection.AtEveryCall(
        "retention",
        async shell =>
        {
            await shell.AppendAgedAsync(100, 40);
            return ["retain"];
        },
        (shell, _) =>
        {
            shell.AssertIntact();
            shell.Run("retain").Exits();
            Assert.Equal((1, 1), (shell.AssertIntact().Summaries, shell.Verify().Stubs));
            Assert.Equal(2, shell.Events.Count(record => record.At("body.params.kept") is not null));
            shell.Script("! zgrep -l forgettable $(find data -type f)").Exits();
            AssertGoesOn(shell);
        });

    [Fact]
    public Task A_signer_rotation_leaves_one_key_that_works() => Injection.AtEveryCall(
        "signer rotation",
        async shell =>
        {
            await shell.AppendAsync(1);
            return ["signer", "rotate"];
        },
        (shell, ended) =>
        {
            Assert.True(ended.ExitCode != 0 || ended.Out.Trim() == shell.Verify().Vkey);
            shell.AssertIntact();
            AssertGoesOn(shell);
            Assert.Single(Directory.GetFiles(shell.ConfigFolder, "*.key", SearchOption.AllDirectories));
        });

    [Fact]
    public Task An_import_that_is_run_again_has_every_row_once() => Injection.AtEveryCall(
        "import",
        async shell =>
        {
            await shell.AppendAsync(1);
            return Import;
        },
        (shell, ended) =>
        {
            shell.AssertIntact();
            Assert.True(ended.ExitCode != 0 || shell.Events.Count == 8);
            shell.Run(Import).Exits();
            Assert.Equal(8, shell.Events.Count);
            AssertGoesOn(shell);
        });

    private static void AssertGoesOn(Shell shell)
    {
        shell.Run("run", "--", "true").Exits();
        shell.AssertIntact();
    }
}
