using System.Globalization;
using System.Text;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Sealing;

/// <summary>
/// A signer rotation: key <see cref="From"/> vouches that <see cref="To"/> signs from record <see cref="Seq"/> on.
/// <see cref="Root"/> is the root of the records before it.
/// </summary>
internal sealed record Handover(long Seq, Hash Root, string From, string To, byte[] Signature)
{
    public static Handover Sign(ISigner old, long seq, Hash root, string next)
    {
        var unsigned = new Handover(seq, root, old.Key.Vkey, next, []);
        return unsigned with { Signature = old.Sign(unsigned.Message()) };
    }

    public static Handover Read(JsonElement json) => new(
        json.GetProperty("seq").GetInt64(),
        Hash.Parse(json.Text("root")),
        json.Text("previousVkey"),
        json.Text("vkey"),
        StrictBase64.Decode(json.Text("signature")) ?? throw new FormatException("the handover's signature is not base64"));

    public JsonBuffer WriteMembers(JsonBuffer json) => json
        .Add("vkey", To).Add("previousVkey", From).Add("seq", Seq).Add("root", Root.ToString())
        .Name("signature"u8).Base64String(Signature);

    public bool IsSignedBy(SealKey old) =>
        old.Vkey == From && SealKey.NameOf(To) == SealKey.NameOf(From) && HmacSigner.IsNamedBy(To) == HmacSigner.IsNamedBy(From)
        && old.Verify(Message(), Signature);

    // A checkpoint's second line is a number, so this text can never pass as one.
    private byte[] Message() => Encoding.UTF8.GetBytes(string.Create(
        CultureInfo.InvariantCulture, $"sealbook-signer/v1\norigin {SealKey.NameOf(From)}\nseq {Seq}\nroot {Root}\nvkey {To}\n"));
}
