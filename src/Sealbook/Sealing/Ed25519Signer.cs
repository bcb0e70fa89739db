using NSec.Cryptography;

namespace Sealbook.Sealing;

/// <summary>Signs with an Ed25519 key held in libsodium's guarded memory.</summary>
internal sealed class Ed25519Signer : ISigner
{
    private readonly Key _privateKey;

    public Ed25519Signer(string name, ReadOnlySpan<byte> seed, byte type = VerifierKey.Ed25519Type)
    {
        _privateKey = NSec.Cryptography.Key.Import(SignatureAlgorithm.Ed25519, seed, KeyBlobFormat.RawPrivateKey);
        Key = new VerifierKey(name, type, _privateKey.PublicKey.Export(KeyBlobFormat.RawPublicKey));
    }

    public VerifierKey Key { get; }

    SealKey ISigner.Key => Key;

    public byte[] Sign(ReadOnlySpan<byte> message) => SignatureAlgorithm.Ed25519.Sign(_privateKey, message);

    public void Dispose() => _privateKey.Dispose();
}
