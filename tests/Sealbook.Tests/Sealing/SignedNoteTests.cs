using System.Security.Cryptography;
using System.Text;
using Sealbook.Sealing;

namespace Sealbook.Tests.Sealing;

public sealed class SignedNoteTests : IDisposable
{
    private const string Text = "first\n\nafter an empty line\n";

    private readonly Ed25519Signer _signer = new("example.com/log", RandomNumberGenerator.GetBytes(32));

    private SignedNote Note => SignedNote.Of(Text, _signer.Key, _signer.Sign(Encoding.UTF8.GetBytes(Text)));

    public void Dispose() => _signer.Dispose();

    [Fact]
    public void A_note_survives_formatting_and_verifies_under_its_own_key_only()
    {
        using var other = new Ed25519Signer("example.com/log", RandomNumberGenerator.GetBytes(32));

        var parsed = SignedNote.Parse(Note.Format());

        Assert.Equal(Text, parsed.Text);
        Assert.NotNull(parsed.VerifiedBy(VerifierKey.Parse(_signer.Key.Vkey)));
        Assert.Null(parsed.VerifiedBy(other.Key));
        Assert.Null((parsed with { Text = "other\n" }).VerifiedBy(_signer.Key));
    }

    [Fact]
    public void A_wrong_signature_by_a_known_key_spoils_a_right_one()
    {
        var right = Note.Signatures[0];

        Assert.Null(new SignedNote(Text, [right, right with { Bytes = new byte[64] }]).VerifiedBy(_signer.Key));
    }

    [Theory]
    [InlineData("text\n")]
    [InlineData("text\n\n")]
    [InlineData("text\n\n- name AAAAAAAA\n")]
    [InlineData("text\r\n\n— name AAAAAAAA\n")]
    [InlineData("text\n\n— name AAAA AAAA\n")]
    [InlineData("text\n\n— name AAAAAAAA")]
    public void A_malformed_note_is_refused(string note) => Assert.Throws<FormatException>(() => SignedNote.Parse(note));

    [Theory]
    [InlineData("QQ==", true)]
    [InlineData("QR==", false)]
    [InlineData("QQ", false)]
    [InlineData("Q Q==", false)]
    [InlineData("QUJD\n\n\n\n", false)]
    public void Base64_has_one_spelling(string text, bool isValid) =>
        Assert.Equal(isValid, StrictBase64.Decode(text) is not null);

    [Fact]
    public void A_handover_is_bound_to_its_place_and_its_new_key()
    {
        using var next = new Ed25519Signer("example.com/log", RandomNumberGenerator.GetBytes(32));

        var handover = Handover.Sign(_signer, 7, MerkleTree.EmptyRoot, next.Key.Vkey);

        Assert.True(handover.IsSignedBy(_signer.Key));
        Assert.DoesNotContain(
            [handover with { Seq = 8 }, handover with { Root = default }, handover with { To = _signer.Key.Vkey }],
            changed => changed.IsSignedBy(_signer.Key));
    }
}
