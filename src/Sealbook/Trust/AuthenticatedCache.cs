using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Sealbook.Json;
using Sealbook.Sealing;
using Sealbook.Storage;

namespace Sealbook.Trust;

/// <summary>Derived values with a MAC, so that whoever can edit <c>cache/</c> has no say in what is signed or kept.</summary>
internal sealed class AuthenticatedCache(ILogStore store, byte[] key)
{
    private const int TagLength = 64;

    /// <summary>Null when the value is missing or is not one that this log wrote under that name.</summary>
    public JsonElement? Read(string name) =>
        store.ReadCache(name) is { Length: > TagLength } content
        && CryptographicOperations.FixedTimeEquals(content.AsSpan(0, TagLength), Tag(name, content.AsSpan(TagLength)))
            ? JsonText.Parse(content.AsSpan(TagLength))
            : null;

    public void Write(string name, ReadOnlySpan<byte> json) => store.WriteCache(name, [.. Tag(name, json), .. json]);

    private byte[] Tag(string name, ReadOnlySpan<byte> json)
    {
        var keyForName = Sha256.Hmac(key, Encoding.UTF8.GetBytes(name));
        return Encoding.ASCII.GetBytes(Convert.ToHexStringLower(Sha256.Hmac(keyForName, json)));
    }
}
