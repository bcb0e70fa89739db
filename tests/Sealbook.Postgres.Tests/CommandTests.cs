namespace Sealbook.Postgres.Tests;

public sealed class CommandTests(Cluster cluster) : ProgramTest(cluster)
{
    [Fact]
    public void Reading_and_verifying_commands_print_what_they_print_for_the_same_log_on_files()
    {
        var events = Enumerable.Range(0, 300).Select(i => $$"""{"tool":"t{{i % 3}}","user":"u{{i % 7}}","reason":"é {{i}}"}""");
        Shell.Pipe(string.Join('\n', events), "record").Exits();
        Shell.Run("rotate").Exits();
        Shell.Run("run", "--", "true").Exits();
        Shell.Run("copy", Shell.Folder, Url, "--backup").Exits();
        string[] commands =
        [
            "list --format json --user u3", "list --format json --search 29", "show 17 --format json", "tail --format json",
            "stats --format json --since 2020-01-01 --until 2100-01-01", "export --format csv", "export --format bundle",
            "checkpoint", "prove 17", "signer show", "hash text",
        ];

        Assert.All(commands, command => Assert.Equal(Shell.Run(command.Split(' ')).Exits().Out, Stored(command.Split(' ')).Out));
        Assert.Contains("in 2 segments", Shell.Run("verify", Url).Exits().Out);
    }

    [Fact]
    public async Task The_guard_works_through_the_variable_and_no_folder_is_made()
    {
        Shell.Variables["SEALBOOK_STORE"] = $"{Url}#agents";
        var waiter = Shell.Start("run", "--tier", "1", "--", "touch", "ran");
        await Wait.Until(() => waiter.Error.Contains("sealbook approve") || waiter.HasExited);

        Shell.Run("approve", Shell.Run("approvals", "--format", "json").Exits().Json[0].At("id")!).Exits();

        waiter.Finish().Exits();
        Assert.Contains("#agents", Shell.Run("stop").Exits().Out);
        Assert.Contains("EMERGENCY_STOP", Shell.Run("run", "--", "true").Exits(125).Error);
        Assert.Equal(["agents"], Shell.Run("store", "logs").Exits().Lines);
        Assert.Equal((true, false), (File.Exists(Shell.PathOf("ran")), Directory.Exists(Shell.Folder)));
    }

    [Fact]
    public async Task Background_work_finds_the_database_and_a_wrapped_command_does_not()
    {
        using var hook = new WebhookListener();
        Shell.WriteSettings($$"""notify = [{ webhook = "{{hook.Url}}" }]""");

        Assert.DoesNotContain(Cluster.Password, Shell.Run("run", "--store", Url, "--", "env").Exits().Out);
        Stored("pause", "deploy");

        Assert.Equal("guard.paused", (await hook.Received(1))[0].Json.At("type"));
    }

    [Fact]
    public void The_owner_prepares_roles_and_a_changed_row_fails_verify()
    {
        var (writer, reader) = (NewRole("writer"), NewRole("reader"));
        Stored("store", "init", "--writer", writer, "--reader", reader);
        Shell.Pipe("""{"tool":"honest"}""", "record", "--store", Cluster.Url(Database, writer)).Exits();
        Assert.Contains("honest", Shell.Run("list", "--store", Cluster.Url(Database, reader)).Exits().Out);

        Sql("update sealbook.chunks set lines = convert_to(replace(convert_from(lines, 'UTF8'), 'honest', 'forged'), 'UTF8')");

        Assert.Contains("TAMPERED", Shell.Run("verify", "--store", Cluster.Url(Database, reader)).Exits(1).Out);
        Assert.Contains("damaged", Shell.Run("run", "--store", Url, "--", "true").Exits(125).Error);
        var setAside = Stored("repair", "--reason", "a row was changed", "--format", "json").Json.At("movedTo")!.Split('#')[1];
        Assert.DoesNotContain("Showing 0", Stored("list", "--log", setAside).Out);
        Stored("verify", "--accept-break");
    }

    [Theory]
    [InlineData("list --store URL", 2, "there is no log at postgres://")]
    [InlineData("list --store URL#../x", 2, "a log's name")]
    [InlineData("list --store URL --dir d", 2, "give one of them")]
    [InlineData("list --store URL#a --log b", 2, "different logs")]
    [InlineData("record --dir URL", 2, "goes in --store")]
    [InlineData("list --store folder", 2, "a folder goes in --dir")]
    [InlineData("verify postgre://ana@db/audit", 2, "give a folder or a postgres:// URL")]
    [InlineData("list --store postgres://db/audit&sslmode=require", 2, "parameters follow a ?")]
    [InlineData("list --store URLx", 2, "does not exist")]
    [InlineData("run --store URLx -- true", 125, "does not exist")]
    [InlineData("store init", 2, "name the database")]
    [InlineData("store init --store URL --writer nobody;", 3, "does not exist")]
    [InlineData("copy URL URL", 2, "onto itself")]
    [InlineData("copy folder mysqlURL", 2, "give a folder or")]
    public void A_mistake_is_named_and_the_password_is_not(string command, int status, string message)
    {
        var error = Shell.Run(command.Replace("URL", Url).Split(' ')).Exits(status).Error;
        Assert.Contains(message, error);
        Assert.DoesNotContain(Cluster.Password, error);
    }
}
