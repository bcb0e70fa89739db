using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using NSec.Cryptography;

namespace Sealbook.Sealing;

/// <summary>A named Ed25519 public key (C2SP signed-note 1.0.0), of a log or of a cosigner (tlog-cosignature 1.0.1).</summary>
internal sealed class VerifierKey : SealKey
{
    public const byte Ed25519Type = 0x01;
    public const byte CosignerType = 0x04;

    private readonly PublicKey _publicKey;

    public VerifierKey(string name, byte type, ReadOnlySpan<byte> publicKey)
    {
        if (!SignedNote.IsValidName(name))
        {
            throw new FormatException("a key's name may not be empty, or hold a space or a plus sign");
        }

        byte[] typed = [type, .. publicKey];
        _publicKey = PublicKey.Import(SignatureAlgorithm.Ed25519, publicKey, KeyBlobFormat.RawPublicKey);
        Name = name;
        Type = type;
        var hash = Sha256.Of(Encoding.UTF8.GetBytes(name + "\n"), typed);
        Id = BinaryPrimitives.ReadUInt32BigEndian(hash);
        Vkey = string.Create(CultureInfo.InvariantCulture, $"{name}+{Id:x8}+{Convert.ToBase64String(typed)}");
    }

    public string Name { get; }

    public byte Type { get; }

    public uint Id { get; }

    public override string Vkey { get; }

    /// <exception cref="FormatException">The text is not a verifier key.</exception>
    public static VerifierKey Parse(string vkey)
    {
        // Base64 contains '+' too, so only the first two separate fields.
        if (vkey.Split('+', 3) is not [var name, _, var encoded]
            || StrictBase64.Decode(encoded) is not ([Ed25519Type or CosignerType, ..] and { Length: 33 } typed))
        {
            throw new FormatException("a verifier key has the form NAME+ID+BASE64, as `sealbook signer show` prints it");
        }

        var key = new VerifierKey(name, typed[0], typed.AsSpan(1));
        return key.Vkey == vkey ? key : throw new FormatException("the verifier key's id does not match its name and key");
    }

    public override bool Verify(ReadOnlySpan<byte> message, ReadOnlySpan<byte> signature) =>
        SignatureAlgorithm.Ed25519.Verify(_publicKey, message, signature);
}
