using System.Security.Cryptography;
using System.Text;

namespace Sealbook.Sealing;

/// <summary>An HMAC-SHA256 secret, which both signs and checks. Its vkey names it without revealing it.</summary>
internal sealed class HmacSigner : SealKey, ISigner
{
    private const string Suffix = "+hmac-sha256";

    private readonly byte[] _secret;

    public HmacSigner(string name, ReadOnlySpan<byte> secret)
    {
        _secret = secret.ToArray();
        var id = Sign(Encoding.UTF8.GetBytes("sealbook key id " + name)).AsSpan(0, 4);
        Vkey = $"{name}+{Convert.ToHexStringLower(id)}{Suffix}";
    }

    public override string Vkey { get; }

    public SealKey Key => this;

    public static bool IsNamedBy(string vkey) => vkey.EndsWith(Suffix, StringComparison.Ordinal);

    public byte[] Sign(ReadOnlySpan<byte> message) => HMACSHA256.HashData(_secret, message);

    public override bool Verify(ReadOnlySpan<byte> message, ReadOnlySpan<byte> signature) =>
        CryptographicOperations.FixedTimeEquals(Sign(message), signature);

    public void Dispose() => CryptographicOperations.ZeroMemory(_secret);
}
