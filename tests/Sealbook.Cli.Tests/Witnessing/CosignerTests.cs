using System.Buffers.Binary;
using System.Text;
using NSec.Cryptography;
using Sealbook.Sealing;
using Sealbook.Witnessing;

namespace Sealbook.Cli.Tests.Witnessing;

public sealed class CosignerTests : IAsyncLifetime
{
    private readonly TestLog _log = new();
    private WitnessHome _witness = null!;

    public async ValueTask InitializeAsync()
    {
        await _log.AppendAsync(4);
        _witness = new WitnessHome(WitnessHome.VkeyOf(_log));
    }

    public ValueTask DisposeAsync()
    {
        _witness.Dispose();
        _log.Dispose();
        return ValueTask.CompletedTask;
    }

    [Fact]
    public void A_cosignature_has_the_bytes_that_the_specification_gives()
    {
        var request = Request(0);
        var words = _witness.Ask(request).Body.Split(' ');
        var (blob, key) = (Convert.FromBase64String(words[2]), Convert.FromBase64String(_witness.Vkey.Split('+', 3)[2]));
        var time = BinaryPrimitives.ReadInt64BigEndian(blob.AsSpan(4));
        var id = System.Security.Cryptography.SHA256.HashData([.. "witness.example.com\n"u8, .. key])[..4];

        Assert.Equal(("\u2014", "witness.example.com", 76, 4), (words[0], words[1], blob.Length, (int)key[0]));
        Assert.Equal(id, blob[..4]);
        Assert.InRange(DateTimeOffset.UtcNow.ToUnixTimeSeconds() - time, 0, Wait.Patience.TotalSeconds);
        Assert.True(SignatureAlgorithm.Ed25519.Verify(
            PublicKey.Import(SignatureAlgorithm.Ed25519, key.AsSpan(1), KeyBlobFormat.RawPublicKey),
            Encoding.UTF8.GetBytes($"cosignature/v1\ntime {time}\n{request.Note.Text}"),
            blob.AsSpan(12)));
    }

    [Fact]
    public async Task It_names_the_size_that_it_holds_also_after_a_restart()
    {
        _witness.Ask(Request(0));
        await _log.AppendAsync(2);
        using var restarted = _witness.Open();

        Assert.Equal(new WitnessReply(409, "5\n"), restarted.Answer(Request(0).Format(), null));
        Assert.Equal(200, restarted.Answer(Request(5).Format(), null).Status);
        Assert.Equal(_witness.Vkey, restarted.Key.Vkey);
    }

    [Fact]
    public async Task Each_wrong_request_gets_its_status_and_changes_nothing()
    {
        using var stranger = new TestLog();
        await stranger.AppendAsync(1);
        var first = Request(0);
        Assert.Equal(422, _witness.Ask(first with { Proof = [default] }).Status);
        _witness.Ask(first);
        await _log.AppendAsync(2);
        var good = Request(5);
        var unsigned = good.Note with { Signatures = [good.Note.Signatures[0] with { Bytes = new byte[64] }] };

        Assert.Equal(404, _witness.Ask(WitnessHome.RequestOf(stranger, 0)).Status);
        Assert.Equal(403, _witness.Ask(good with { Note = unsigned }).Status);
        Assert.Equal(400, _witness.Ask(good with { OldSize = 8 }).Status);
        Assert.Equal(422, _witness.Ask(good with { Proof = [.. good.Proof.Skip(1)] }).Status);
        Assert.Equal(400, _witness.Ask(good with { Proof = new Hash[64] }).Status);
        Assert.All(
            ["", "old 05\n\n" + good.Note.Format(), good.Format().ReplaceLineEndings("\r\n"), "old 5\n\nhello\n"],
            body => Assert.Equal(400, _witness.Cosigner.Answer(body, null).Status));
        Assert.All(["?", "e30=", "W10="], header => Assert.Equal(400, _witness.Cosigner.Answer(good.Format(), header).Status));
        Assert.Equal(200, _witness.Ask(good).Status);
    }

    [Fact]
    public void A_second_history_of_one_size_is_refused_and_kept_as_evidence()
    {
        _witness.Ask(Request(0));
        WitnessHome.ForgeOneRecord(_log);
        var forged = Request(5);

        var reply = _witness.Ask(forged);

        Assert.Equal((422, $"{forged.Checkpoint.Origin} signed two histories of 5 records"), (reply.Status, reply.Contradiction));
        Assert.Equal(forged.Note.Format(), File.ReadAllText(StateFile("*.conflict")));
    }

    [Fact]
    public async Task Of_two_histories_offered_at_once_to_two_processes_only_one_is_cosigned()
    {
        var honest = Request(0).Format();
        WitnessHome.ForgeOneRecord(_log);
        string[] bodies = [honest, Request(0).Format()];
        using var other = _witness.Open();

        var replies = await Task.WhenAll(Enumerable.Range(0, 16).Select(i =>
            Task.Run(() => (i < 8 ? other : _witness.Cosigner).Answer(bodies[i % 2], null).Status)));

        Assert.Equal([200, .. Enumerable.Repeat(409, 15)], replies.Order());
    }

    [Fact]
    public void Damaged_memory_is_an_error_and_not_a_fresh_start()
    {
        _witness.Ask(Request(0));
        File.WriteAllText(StateFile("*.json"), "{");

        Assert.Contains("damaged", Assert.Throws<IOException>(() => _witness.Ask(Request(0))).Message);
    }

    [Fact]
    public async Task It_follows_a_handover_and_then_no_longer_listens_to_the_retired_key()
    {
        using var retired = Forger.StolenKey(_log);
        _witness.Ask(Request(0));
        await using (var log = _log.Open())
        {
            await log.RotateSignerAsync(TestContext.Current.CancellationToken);
        }

        using var prover = _log.Prover();
        Assert.Equal(403, _witness.Ask(Request(5)).Status);
        Assert.Equal(200, _witness.Ask(Request(5), prover.Tree.Keys).Status);
        await _log.AppendAsync(1);
        var next = Request(prover.Size);
        using var thief = new Ed25519Signer(next.Checkpoint.Origin, new byte[32]);
        var handover = Handover.Sign(retired, prover.Size, prover.Tree.Checkpoint.Root, thief.Key.Vkey);

        Assert.Equal(403, _witness.Ask(SignedBy(retired)).Status);
        Assert.Equal(403, _witness.Ask(SignedBy(thief), new KeyHistory(retired.Key.Vkey, [handover])).Status);
        Assert.Equal(200, _witness.Ask(next).Status);

        WitnessRequest SignedBy(ISigner key) =>
            next with { Note = SignedNote.Of(next.Note.Text, (VerifierKey)key.Key, key.Sign(next.Checkpoint.ToUtf8())) };
    }

    [Fact]
    public void A_log_whose_origin_is_not_its_keys_name_is_cosigned_and_its_key_speaks_for_no_other()
    {
        using Ed25519Signer key = new("sum.example", new byte[32]), other = new("other.example", [1, .. new byte[31]]);
        using var witness = new WitnessHome($"{key.Key.Vkey}\", \"{other.Key.Vkey}");

        Assert.Equal(200, witness.Ask(Foreign(key, "a database tree")).Status);

        using var restarted = witness.Open();
        Assert.Equal(new WitnessReply(409, "1\n"), restarted.Answer(Foreign(key, "a database tree").Format(), null));
        Assert.Equal(404, witness.Ask(Foreign(key, "another tree")).Status);
        Assert.Equal(403, witness.Ask(Foreign(key, "other.example")).Status);
        Assert.Equal(403, witness.Ask(Foreign(other, "a database tree")).Status);
    }

    [Fact]
    public void The_settings_can_give_one_key_several_origins()
    {
        using var key = new Ed25519Signer("shards.example", new byte[32]);
        using var witness = new WitnessHome($"{key.Key.Vkey} shard - 1\", \"{key.Key.Vkey} shard - 2");

        Assert.Equal([404, 200, 200], "321".Select(shard => witness.Ask(Foreign(key, $"shard - {shard}")).Status));
    }

    private static WitnessRequest Foreign(Ed25519Signer key, string origin)
    {
        var checkpoint = new Checkpoint(origin, 1, MerkleTree.Leaf([]));
        return new WitnessRequest(0, [], SignedNote.Of(checkpoint.Text, key.Key, key.Sign(checkpoint.ToUtf8())));
    }

    private WitnessRequest Request(long oldSize) => WitnessHome.RequestOf(_log, oldSize);

    private string StateFile(string pattern) =>
        Directory.GetFiles(Path.Combine(_witness.Home.ConfigFolder, "cosigner"), pattern).Single();
}
