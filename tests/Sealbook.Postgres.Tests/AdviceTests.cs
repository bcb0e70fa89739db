using System.Text.RegularExpressions;

namespace Sealbook.Postgres.Tests;

public sealed class AdviceTests(Cluster cluster) : ProgramTest(cluster)
{
    private const string Event = """{"tool":"t"}""";

    [Fact]
    public void After_a_rollback_the_advice_names_the_database_and_the_log_and_can_be_pasted()
    {
        string[] named = ["--store", $"{Url}?sslmode=prefer", "--log", "payments"];
        Shell.Pipe(Event, ["record", .. named]).Exits();
        Sql("delete from sealbook.chunks where start > 0");

        var advice = Shell.Pipe(Event, ["record", .. named]).Exits(3).Error;

        Assert.All(["folder", "forget", Cluster.Password], word => Assert.DoesNotContain(word, advice));
        Shell.Variables["PGPASSWORD"] = Cluster.Password;
        Assert.Contains("sslmode=prefer' --log payments", Paste(advice, "repair"));
        Paste(Shell.Run(["run", .. named, "--", "true"]).Exits(125).Error, "resume");
        Shell.Run(["run", .. named, "--", "true"]).Exits();
        Assert.False(Directory.Exists(Shell.Folder));
    }

    [Fact]
    public async Task Advice_about_a_deleted_folder_names_it_and_leaves_the_default_log_alone()
    {
        await Shell.AppendAsync(1);
        var folder = Shell.PathOf("ana's trial");
        AuditLog.Open(folder, Shell.Options()).Dispose();
        Directory.Delete(folder, recursive: true);

        Assert.Contains("AuditLog.Forget", Assert.Throws<AuditException>(() => AuditLog.Open(folder, Shell.Options())).Message);
        var advice = Shell.Pipe(Event, "record", "--dir", folder).Exits(3).Error;
        Assert.DoesNotContain(".NET", advice);
        Paste(advice, "forget");

        Shell.Pipe(Event, "record", "--dir", folder).Exits();
        Assert.True(Shell.AssertIntact().TailChecked);
    }

    private string Paste(string advice, string verb)
    {
        var command = Regex.Match(advice, $"`(sealbook {verb}[^`]*)`").Groups[1].Value;
        Assert.True(command.Length > 0, advice);
        Shell.Script(command).Exits();
        return command;
    }
}
