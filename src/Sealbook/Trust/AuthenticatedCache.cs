using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using NSec.Cryptography;
using Sealbook.Json;
using Sealbook.Storage;
using Sha256 = Sealbook.Sealing.Sha256;

namespace Sealbook.Trust;

/// <summary>Derived values with a MAC, so that whoever can edit <c>cache/</c> has no say in what is signed or kept.</summary>
internal sealed class AuthenticatedCache(ILogStore store, byte[] key)
{
    private const int TagLength = 64;

    /// <summary>Null when the value is missing or is not one that this log wrote under that name.</summary>
    public JsonElement? Read(string name) => Authentic(name, Tag) is { } json ? JsonText.Parse(json.Span) : null;

    public void Write(string name, ReadOnlySpan<byte> json) => store.WriteCache(name, [.. Tag(name, json), .. json]);

    /// <summary>The same for a value that may run to megabytes, and that every process reads as it starts.</summary>
    public ReadOnlyMemory<byte>? ReadLarge(string name) => Authentic(name, FastTag);

    public void WriteLarge(string name, ReadOnlySpan<byte> content) =>
        store.WriteCache(name, [.. FastTag(name, content), .. content]);

    private static byte[] Hex(byte[] mac) => Encoding.ASCII.GetBytes(Convert.ToHexStringLower(mac));

    private ReadOnlyMemory<byte>? Authentic(string name, Func<string, ReadOnlySpan<byte>, byte[]> tagOf)
    {
        if (store.ReadCache(name) is not { Length: > TagLength } stored
            || !CryptographicOperations.FixedTimeEquals(stored.AsSpan(0, TagLength), tagOf(name, stored.AsSpan(TagLength))))
        {
            return null;
        }

        return stored.AsMemory(TagLength);
    }

    private byte[] KeyFor(string name) => Sha256.Hmac(key, Encoding.UTF8.GetBytes(name));

    private byte[] Tag(string name, ReadOnlySpan<byte> content) => Hex(Sha256.Hmac(KeyFor(name), content));

    // libsodium's keyed BLAKE2b is several times as fast as its HMAC-SHA256.
    private byte[] FastTag(string name, ReadOnlySpan<byte> content)
    {
        using var imported = Key.Import(MacAlgorithm.Blake2b_256, KeyFor(name), KeyBlobFormat.RawSymmetricKey);
        return Hex(MacAlgorithm.Blake2b_256.Mac(imported, content));
    }
}
