using Sealbook.Drafting;
using Sealbook.Guard.Deciding;
using Sealbook.Writing;

namespace Sealbook.Tests.Architecture;

public sealed class EntranceTests : Guard.GuardedLog
{
    [Fact]
    public void Only_the_guard_can_put_any_record_into_a_commit()
    {
        var users = typeof(AuditLog).Assembly.GetTypes()
            .Where(type => FolderGraph.MembersUsedBy(type).Any(member => member.DeclaringType == typeof(IJournal)))
            .Select(FolderGraph.Outermost);

        Assert.Equal([typeof(GuardLog)], users.Distinct());
    }

    [Fact]
    public void No_other_project_names_the_journal_or_the_door_for_a_servers_own_events()
    {
        var sources = Directory.EnumerateFiles(Path.Combine(Repository.Root, "src"), "*.cs", SearchOption.AllDirectories)
            .Select(file => (Name: Path.GetFileName(file), Text: File.ReadAllText(file)))
            .ToList();

        Assert.Equal(["Commit.cs", "Gatekeeper.cs", "GuardLog.cs", "IJournal.cs"], Naming("IJournal"));
        Assert.Equal(["Gatekeeper.cs", "SecurityEvents.cs"], Naming("NoteOwn("));

        IEnumerable<string> Naming(string word) =>
            sources.Where(source => source.Text.Contains(word, StringComparison.Ordinal)).Select(source => source.Name).Order();
    }

    [Theory]
    [InlineData("tool.call", AuditResult.Success)]
    [InlineData("tool.call", AuditResult.Pending)]
    [InlineData("guard.stopped", AuditResult.Pending)]
    [InlineData(null, AuditResult.Success)]
    public async Task A_commit_takes_no_callers_record_from_anyone_else(string? type, AuditResult result)
    {
        var draft = Log.Drafter.Prepare(new ToolCall("rm"), type, result);

        await Fails(ErrorCodes.WriteFailed, () => Log.Committer.SubmitAsync(commit => commit.Add(draft)));
        await Fails(ErrorCodes.WriteFailed, () => Log.Committer.SubmitAsync(commit => commit.Guard.Import(draft)));

        Assert.Empty(Home.Events);
    }

    [Fact]
    public async Task A_writer_that_knows_nothing_of_tokens_carries_them_into_the_next_segment()
    {
        await Log.Committer.SubmitAsync(
            commit => commit.Add(Draft.Own("guard.log_added", commit.Now, json => json.Add("name", "eu"))));

        await Log.RotateAsync();
        Reopen();
        await Log.AppendAsync(new ToolCall("ls"));
        await Log.RotateAsync();

        Assert.Contains("\"name\":\"eu\"", All("log.segment")[^1].At("body.params.state.accessSince"));
        Assert.DoesNotContain(
            typeof(Commit).Assembly.GetTypes(), type => type.Name is "AccessBook" or "Credential" or "Cosigner");
    }
}
