using System.Security.Cryptography;
using Sealbook.Sealing;
using Sealbook.Verification;

namespace Sealbook.Tests.Writing;

public sealed class KeyTests : IDisposable
{
    private readonly TestLog _home = new();

    private string[] PrivateKeys => Directory.GetFiles(_home.ConfigFolder, "*.key", SearchOption.AllDirectories);

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task After_a_rotation_every_key_verifies_the_whole_log_and_only_the_newest_is_on_disk()
    {
        await using var stale = _home.Open();
        var keys = new List<string> { _home.Records[0].At("body.params.vkey")! };
        for (var i = 0; i < 2; i++)
        {
            await using var log = _home.Open();
            keys.Add(await log.RotateSignerAsync());
            await stale.AppendAsync(new ToolCall("by a writer that held the old key"));
            await log.RotateAsync();
        }

        Assert.All(keys, vkey => Assert.Equal(Verdict.Intact, _home.Verify(new() { Vkey = vkey }).Verdict));
        Assert.Equal(keys[2], _home.AssertIntact().Vkey);
        Assert.Equal(SealKey.IdOf(keys[2]), Path.GetFileNameWithoutExtension(Assert.Single(PrivateKeys)));
    }

    [Fact]
    public async Task A_retired_key_cannot_sign_later_records()
    {
        await _home.AppendAsync(1);
        using var old = Forger.StolenKey(_home);
        await using (var log = _home.Open())
        {
            await log.RotateSignerAsync();
            await log.AppendAsync(new ToolCall("later"));
        }

        var lines = _home.Lines;
        TestLog.Rewrite(_home.ActiveFile, [.. lines[..^1], Forger.Reseal(lines, old)[^1]]);

        Assert.Equal(3, _home.Verify().Damage?.Seq);
    }

    [Fact]
    public async Task A_rotation_that_the_old_key_did_not_sign_fails()
    {
        await using (var log = _home.Open())
        {
            await log.RotateSignerAsync();
        }

        using var intruder = new Ed25519Signer(_home.Verify().Origin!, RandomNumberGenerator.GetBytes(32));
        var (lines, current) = (_home.Lines, _home.Verify().Vkey!);
        TestLog.Rewrite(
            _home.ActiveFile,
            [lines[0], Forger.Reseal(lines.Select(line => line.Replace(current, intruder.Key.Vkey)), intruder)[1]]);
        _home.DeleteAnchor();

        Assert.Equal((DamageKind.WrongSigner, 1), (_home.Verify().Damage?.Kind, _home.Verify().Damage?.Seq));
    }

    [Fact]
    public async Task A_malformed_key_blocks_writing_and_is_not_quoted()
    {
        await _home.AppendAsync(1);
        var content = "PRIVATE+KEY+" + RandomNumberGenerator.GetHexString(40);
        File.WriteAllText(PrivateKeys[0], content);

        var error = await Assert.ThrowsAsync<AuditException>(() => _home.AppendAsync(1));

        Assert.Equal(ErrorCodes.WriteFailed, error.Code);
        Assert.Contains(PrivateKeys[0], error.Message);
        Assert.DoesNotContain(content[12..], error.ToString());
        _home.AssertIntact();
    }

    [Fact]
    public async Task A_lost_key_is_never_replaced_silently()
    {
        await _home.AppendAsync(1);
        File.Delete(PrivateKeys[0]);

        Assert.Contains("sealbook repair", (await Assert.ThrowsAsync<AuditException>(() => _home.AppendAsync(1))).Message);
        Assert.Empty(PrivateKeys);
    }

    [Fact]
    public async Task An_hmac_log_verifies_only_for_a_holder_of_the_secret_and_has_no_proofs()
    {
        var secret = Path.Combine(_home.Home, "secret");
        var settings = $"[signing]\nalgorithm = 'hmac-sha256'\nkey_path = '{secret}'";
        _home.WriteSettings(settings);
        await _home.AppendAsync(3);
        using var elsewhere = new TestLog();
        TestLog.CopyFolder(_home.Folder, elsewhere.Folder);

        Assert.Equal(4, _home.AssertIntact().Signatures);
        Assert.DoesNotContain(File.ReadAllText(secret).Trim(), File.ReadAllText(_home.ActiveFile));
        Assert.Equal(ErrorCodes.KeyInvalid, Assert.Throws<AuditException>(_home.Prover).Code);
        Assert.Equal(Verdict.UnknownSigner, elsewhere.Verify().Verdict);
        elsewhere.WriteSettings(settings);
        elsewhere.AssertIntact();
        TestLog.Rewrite(elsewhere.ActiveFile, elsewhere.Lines.Select(line => line.Replace("tool-2", "tool-9")));
        Assert.Equal(3, elsewhere.Verify().Damage?.Seq);
    }

    [Fact]
    public async Task Rotating_an_hmac_secret_keeps_the_old_one_for_the_old_records()
    {
        _home.WriteSettings("signing.algorithm = 'hmac-sha256'");
        await using var log = _home.Open();

        await log.RotateSignerAsync();
        await log.RotateAsync();

        Assert.Equal(2, Directory.GetFiles(_home.ConfigFolder, "*.hmac", SearchOption.AllDirectories).Length);
        _home.AssertIntact();
    }

    [Fact]
    public async Task A_key_of_the_users_own_is_used_and_is_replaced_only_when_no_other_log_needs_it()
    {
        var (path, seed) = (Path.Combine(_home.Home, "mine.pem"), RandomNumberGenerator.GetBytes(32));
        var pem = PemEncoding.WriteString("PRIVATE KEY", [.. Convert.FromHexString("302e020100300506032b657004220420"), .. seed]);
        File.WriteAllText(path, pem.Replace("\n", "\r\n"));
        _home.WriteSettings($"signing.key_path = '{path}'");
        await using var log = _home.Open();
        using var expected = new Ed25519Signer(log.Origin, seed);

        Assert.Equal(expected.Key.Vkey, _home.AssertIntact().Vkey);
        await log.RotateSignerAsync();
        Assert.StartsWith("PRIVATE+KEY+", File.ReadAllText(path));

        var second = Path.Combine(_home.Home, "second");
        await AuditLog.Open(second, _home.Options()).DisposeAsync();
        await log.RotateSignerAsync();
        await _home.AppendAsync(1);
        await using var stillWritable = AuditLog.Open(second, _home.Options());
        Assert.Equal(1, (await stillWritable.AppendAsync(new ToolCall("t"))).Seq);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_rotation_leaves_a_file_alone_that_never_was_the_key_of_the_log(bool isKey)
    {
        await _home.AppendAsync(1);
        var (path, content) = (Path.Combine(_home.Home, "mine"), isKey ? RandomNumberGenerator.GetHexString(64) : "my notes");
        File.WriteAllText(path, content);
        _home.WriteSettings($"signing.key_path = '{path}'");

        await using (var log = _home.Open())
        {
            await log.RotateSignerAsync();
        }

        await _home.AppendAsync(1);
        Assert.Equal(content, File.ReadAllText(path));
        _home.AssertIntact();
    }

    [Fact]
    public void No_log_starts_in_a_folder_whose_cache_belongs_to_something_else()
    {
        var mine = Path.Combine(Directory.CreateDirectory(_home.CacheFolder).FullName, "mine");
        File.WriteAllText(mine, "");

        Assert.Contains("holds other files", Assert.Throws<AuditException>(_home.Open).Message);

        Assert.Equal([mine], Directory.GetFiles(_home.Folder, "*", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task A_moved_log_goes_on_and_a_copy_is_readable_but_not_writable()
    {
        await _home.AppendAsync(2);
        var (copy, moved) = (Path.Combine(_home.Home, "copy"), Path.Combine(_home.Home, "moved"));
        TestLog.CopyFolder(_home.Folder, copy);

        Assert.Equal(Verdict.Intact, LogVerifier.Verify(copy, new() { Log = _home.Options() }).Verdict);
        Assert.Contains("is a copy", Assert.Throws<AuditException>(() => AuditLog.Open(copy, _home.Options())).Message);

        Directory.Move(_home.Folder, moved);
        await using var log = AuditLog.Open(moved, _home.Options());
        Assert.Equal(3, (await log.AppendAsync(new ToolCall("t"))).Seq);
        Assert.True(LogVerifier.Verify(moved, new() { Log = _home.Options() }).TailChecked);
    }

    [Fact]
    public async Task A_folder_swapped_for_a_link_to_an_empty_one_is_a_loss()
    {
        await _home.AppendAsync(1);
        Directory.Delete(_home.Folder, recursive: true);
        Directory.CreateSymbolicLink(_home.Folder, Directory.CreateDirectory(Path.Combine(_home.Home, "empty")).FullName);

        await Assert.ThrowsAsync<AuditException>(() => _home.AppendAsync(1));
        Assert.Equal(DamageKind.Truncated, _home.Verify().Damage?.Kind);
    }
}
