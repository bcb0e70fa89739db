using System.Buffers.Binary;
using System.Text;
using System.Text.Json;
using NSec.Cryptography;
using Sealbook.Import.Integrity;
using Sealbook.Import.Mapping;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Import.Runtimes;

/// <summary>
/// The bytes that Astrid signs. Each method returns the key that signed, or null when the signature does not hold, and
/// throws a <see cref="FormatException"/> on a malformed member. Whether that key is trusted is for the caller to ask.
/// </summary>
internal sealed class AstridSignatures
{
    private const int KeyLength = 32;
    private const int SignatureLength = 64;

    private readonly JsonBuffer _bytes = new(1024);
    private bool _hadPrincipalMark = true;

    public static byte[] Hex(JsonElement value, int? length = null) => Sized(SourceKeys.FromHex(value.String()), length);

    /// <summary>Also gives the hash that the next entry links to.</summary>
    public byte[]? SignerOfEntry(JsonElement record, out Hash hash)
    {
        var entry = AstridRuntime.EntryOf(record);
        var key = Base64(entry.Get("runtime_key"), KeyLength);
        var signature = Base64(entry.Get("signature"), SignatureLength);
        var exported = AstridRuntime.IsExported(record) ? Hex(record.Get("signing_data_hex")) : null;

        // Before v0.5 an entry without a principal had no mark in its place, and nothing says which version wrote it.
        hash = default;
        var hasPrincipal = entry.Has("principal");
        ReadOnlySpan<bool> marksToTry = hasPrincipal ? [true] : [_hadPrincipalMark, !_hadPrincipalMark];
        foreach (var hasMark in marksToTry)
        {
            var signed = exported is null ? Rebuild(entry, hasMark, key) : exported;
            hash = Hash.From(Blake3.Hasher.Hash(signed).AsSpan());
            var isOfThisEntry = exported is null || Agrees(record, exported, hasMark, key, signature, hash);
            if (!isOfThisEntry || !Verify(key, signed, signature))
            {
                continue;
            }

            if (!hasPrincipal)
            {
                _hadPrincipalMark = hasMark;
            }

            return key;
        }

        return null;
    }

    public static byte[]? SignerOfPruneReceipt(JsonElement page)
    {
        var receipt = page.Get("prune_receipt");
        var signed = Hex(page.Get("prune_receipt_signing_data_hex"));
        var key = Base64(receipt.Get("public_key"), KeyLength);
        var unsigned = Payload.Of(json => json.AddMembers(receipt, except: ["signature"])).ToElement();
        if (!Verify(key, signed, Base64(receipt.Get("signature"), SignatureLength)))
        {
            return null;
        }

        return CompactJson.HaveSameValue(JsonText.Parse(signed), unsigned) ? key : null;
    }

    public byte[]? SignerOfHeads(JsonElement heads)
    {
        var chains = heads.Get("chains").Elements().ToList();
        _bytes.Rewind();
        Text("astrid.audit.heads.v1");
        BigEndian(heads.Get("snapshot_time_ns").GetUInt64(), sizeof(ulong));
        BigEndian((ulong)chains.Count, sizeof(uint));
        foreach (var chain in chains)
        {
            Text(chain.Get("session").Text());
            _bytes.Raw((byte)(chain.Has("principal") ? 1 : 0));
            if (chain.Has("principal"))
            {
                Text(chain.Get("principal").Text());
            }

            BigEndian(chain.Get("count").GetUInt64(), sizeof(ulong));
            BigEndian(chain.Has("omitted_total") ? chain.Get("omitted_total").GetUInt64() : ulong.MaxValue, sizeof(ulong));
            _bytes.Raw(Hex(chain.Get("head_hash_hex"), Hash.Size));
        }

        var key = Hex(heads.Get("runtime_public_key_hex"), KeyLength);
        return Verify(key, _bytes.Span, Hex(heads.Get("signature_hex"), SignatureLength)) ? key : null;
    }

    private static byte[] Base64(JsonElement value, int length) => Sized(StrictBase64.Decode(value.String()), length);

    private static byte[] Sized(byte[]? bytes, int? length) =>
        bytes is not null && bytes.Length == (length ?? bytes.Length) ? bytes : throw new FormatException();

    private static byte[] Uuid(JsonElement value) => Guid.ParseExact(value.Text(), "D").ToByteArray(bigEndian: true);

    private static bool Verify(byte[] key, ReadOnlySpan<byte> signed, byte[] signature) =>
        PublicKey.TryImport(SignatureAlgorithm.Ed25519, key, KeyBlobFormat.RawPublicKey, out var publicKey)
        && SignatureAlgorithm.Ed25519.Verify(publicKey!, signed, signature);

    private static byte[] Tail(JsonElement entry, byte[] key) =>
    [
        entry.Get("outcome").Get("status").String() switch { "success" => 1, "failure" => 0, _ => throw new FormatException() },
        .. Hex(entry.Get("previous_hash"), Hash.Size),
        .. key,
    ];

    private ReadOnlySpan<byte> Rebuild(JsonElement entry, bool hasMark, byte[] key) => Head(entry, hasMark)
        .Raw(new JsonBuffer().Compact(entry.Get("action"), JsonForm.InOrder).Span)
        .Raw(new JsonBuffer().Compact(entry.Get("authorization"), JsonForm.InOrder).Span)
        .Raw(Tail(entry, key)).Span;

    // An export sorts the entry's members, so its action and authorization can be compared only by value.
    private bool Agrees(JsonElement record, ReadOnlySpan<byte> signed, bool hasMark, byte[] key, byte[] signature, Hash hash)
    {
        var entry = record.Get("entry");
        var head = Head(entry, hasMark).Span;
        var tail = Tail(entry, key);
        if (signed.Length <= head.Length + tail.Length || !signed.StartsWith(head) || !signed.EndsWith(tail)
            || signed[head.Length] != '{')
        {
            return false;
        }

        var objects = signed[head.Length..^tail.Length];
        var reader = new Utf8JsonReader(objects, JsonText.ReaderOptions);
        return CompactJson.HaveSameValue(JsonElement.ParseValue(ref reader), entry.Get("action"))
            && CompactJson.HaveSameValue(JsonText.Parse(objects[(int)reader.BytesConsumed..]), entry.Get("authorization"))
            && Repeats("signature_hex", signature) && Repeats("public_key_hex", key) && Repeats("content_hash_hex", hash)
            && Repeats("previous_hash_hex", tail.AsSpan(1, Hash.Size))
            && record.Get("id").String() == entry.Get("id").String()
            && record.Get("timestamp").Instant() == entry.Get("timestamp").Instant();

        bool Repeats(string name, ReadOnlySpan<byte> bytes) => bytes.SequenceEqual(Hex(record.Get(name)));
    }

    private JsonBuffer Head(JsonElement entry, bool hasMark)
    {
        Span<byte> number = stackalloc byte[sizeof(long)];
        var time = entry.Get("timestamp").Instant() ?? throw new FormatException();
        BinaryPrimitives.WriteInt64LittleEndian(number, time.ToUnixTimeSeconds());
        _bytes.Rewind().Raw(Uuid(entry.Get("id"))).Raw(number).Raw(Uuid(entry.Get("session_id")));
        if (!entry.Has("principal"))
        {
            return hasMark ? _bytes.Raw((byte)0) : _bytes;
        }

        var principal = Encoding.UTF8.GetBytes(entry.Get("principal").Text());
        BinaryPrimitives.WriteInt32LittleEndian(number, principal.Length);
        return _bytes.Raw((byte)0xFF).Raw(number[..sizeof(int)]).Raw(principal);
    }

    private void Text(string text)
    {
        BigEndian((ulong)Encoding.UTF8.GetByteCount(text), sizeof(uint));
        _bytes.Raw(text);
    }

    private void BigEndian(ulong value, int size)
    {
        Span<byte> number = stackalloc byte[sizeof(ulong)];
        BinaryPrimitives.WriteUInt64BigEndian(number, value);
        _bytes.Raw(number[^size..]);
    }
}
