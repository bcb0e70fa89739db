namespace Sealbook.Sealing;

/// <summary>A key that checks a log's signatures: an Ed25519 public key, or an HMAC secret.</summary>
internal abstract class SealKey
{
    /// <summary>How the log names this key. It is never secret.</summary>
    public abstract string Vkey { get; }

    public abstract bool Verify(ReadOnlySpan<byte> message, ReadOnlySpan<byte> signature);

    /// <summary>The first field of a vkey, which for a log's key is the log's origin.</summary>
    public static string NameOf(string vkey) => vkey.Split('+', 2)[0];

    /// <summary>The eight hex digits after the name.</summary>
    public static string IdOf(string vkey) =>
        vkey.Split('+', 3) is [_, { Length: 8 } id, _] && id.All(char.IsAsciiHexDigitLower)
            ? id
            : throw new FormatException("a verifier key has the form NAME+ID+BASE64");

    public sealed override string ToString() => Vkey;
}
