using Sealbook.Verification;

namespace Sealbook.Tests.Writing;

public sealed class RepairTests : IDisposable
{
    private readonly TestLog _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task Repair_keeps_what_is_left_names_the_old_anchor_and_leaves_a_break()
    {
        await _home.AppendAsync(3);
        var old = _home.AssertIntact();
        TestLog.Rewrite(_home.ActiveFile, _home.Lines[..2]);
        var left = File.ReadAllBytes(_home.ActiveFile);

        var movedTo = AuditLog.Repair(_home.Folder, "the disk failed", _home.Options());
        await _home.AppendAsync(1);

        Assert.Equal(left, File.ReadAllBytes(Path.Combine(_home.Folder, movedTo!, "audit.jsonl")));
        var record = _home.Records[1];
        Assert.Equal(("log.repair", "the disk failed"), (record.At("type"), record.At("body.reason")));
        Assert.Equal((old.Origin, "4"), (record.At("body.params.previousOrigin"), record.At("body.params.anchor.size")));
        Assert.Equal(DamageKind.Break, _home.Verify().Damage?.Kind);
        var accepted = _home.Verify(new() { AcceptBreak = true });
        Assert.Equal(Verdict.Intact, accepted.Verdict);
        Assert.NotEqual(old.Origin, accepted.Origin);
        Assert.Equal(DamageKind.WrongSigner, _home.Verify(new() { AcceptBreak = true, Vkey = old.Vkey }).Damage?.Kind);
    }

    [Theory]
    [InlineData("data")]
    [InlineData("config")]
    [InlineData("config/sealbook/logs")]
    public async Task Repair_is_the_way_on_after_losing_the_log_or_its_keys(string lost)
    {
        await _home.AppendAsync(1);
        Directory.Delete(Path.Combine(_home.Home, lost), recursive: true);
        Assert.Contains("sealbook repair", (await Assert.ThrowsAsync<AuditException>(() => _home.AppendAsync(1))).Message);

        var movedTo = AuditLog.Repair(_home.Folder, "lost", _home.Options());
        await _home.AppendAsync(1);

        Assert.Equal(lost == "data", movedTo is null);
        Assert.Equal(Verdict.Intact, _home.Verify(new() { AcceptBreak = true }).Verdict);
    }

    [Fact]
    public async Task A_healthy_log_can_be_neither_repaired_nor_forgotten()
    {
        Assert.Equal(
            ErrorCodes.LogNotFound,
            Assert.Throws<AuditException>(() => AuditLog.Repair(_home.Folder, "r", _home.Options())).Code);
        await _home.AppendAsync(1);

        Assert.Contains(
            "nothing to repair",
            Assert.Throws<AuditException>(() => AuditLog.Repair(_home.Folder, "r", _home.Options())).Message);
        Assert.Contains(
            "still holds a log",
            Assert.Throws<AuditException>(() => AuditLog.Forget(_home.Folder, _home.Options())).Message);
        _home.AssertIntact();
    }

    [Fact]
    public async Task Forgetting_a_deleted_log_erases_its_key_and_lets_a_new_one_start()
    {
        await _home.AppendAsync(1);
        Directory.Delete(_home.Folder, recursive: true);

        Assert.True(AuditLog.Forget(_home.Folder, _home.Options()));

        Assert.Empty(Directory.GetFiles(_home.Home, "*.key", SearchOption.AllDirectories));
        Assert.Empty(Directory.GetFiles(_home.StateFolder, "*", SearchOption.AllDirectories));
        Assert.False(AuditLog.Forget(_home.Folder, _home.Options()));
        await _home.AppendAsync(1);
        Assert.Equal(2, _home.AssertIntact().Records);
    }
}
