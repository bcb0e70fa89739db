namespace Sealbook.Cli.Tests;

/// <summary>
/// A log as the first release of format 1 wrote it, with a stub, a summary, a signer rotation and the guard's state.
/// Its files are never written again: every later release must read them as they are.
/// </summary>
public sealed class FormatFixtureTests : IDisposable
{
    private readonly Shell _shell = new();

    public FormatFixtureTests() => TestLog.CopyFolder(Fixture("log"), _shell.Folder);

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void The_log_verifies_with_its_first_key_and_checkpoint()
    {
        var report = _shell.Verify(
            new() { Vkey = File.ReadAllText(Fixture("first.vkey")), Checkpoint = File.ReadAllText(Fixture("first.checkpoint")) });

        Assert.Equal(
            (Verification.Verdict.Intact, 21, 4, 2, 3),
            (report.Verdict, report.Records, report.Segments, report.Summaries, report.Stubs));
        _shell.Run("verify", "--vkey", Fixture("first.vkey")).Exits();
    }

    [Theory]
    [InlineData("stub.tlog-proof")]
    [InlineData("transfer.bundle")]
    public void What_was_handed_to_an_auditor_still_checks(string name) =>
        _shell.Run("verify", Fixture(name), "--vkey", Fixture("first.vkey")).Exits();

    [Fact]
    public void Its_rows_read_back()
    {
        var rows = _shell.Run("export").Exits().JsonLines.Select(row => $"{row.At("type")} {row.At("tool")} {row.At("result")}");

        Assert.Equal(
            [
                "key.created  success", "tool.call transfer success", "key.used transfer success", "tool.call write_file success",
                "guard.paused deploy* success", "tool.call deploy denied", "tool.call backup pending", "file.read  success",
            ],
            rows);
    }

    [Fact]
    public void A_writer_takes_up_the_state_that_its_last_segment_carries()
    {
        var opening = Format.SegmentOpening.TryRead(System.Text.Encoding.UTF8.GetBytes(TestLog.LinesOf(_shell.ActiveFile)[0]))!;

        var state = Writing.ChainHead.Before(opening).State;

        Assert.Equal(17, Assert.Single(state.Open.Values).Seq);
        Assert.Equal(
            opening.Params.GetProperty("state").GetProperty("guard").GetRawText(),
            Json.JsonText.Parse(state.WriteTo(new Json.JsonBuffer()).ToArray()).GetProperty("guard").GetRawText());
    }

    private static string Fixture(string name) => Repository.Fixture($"format-1/{name}");
}
