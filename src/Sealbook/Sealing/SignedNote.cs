using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace Sealbook.Sealing;

/// <summary>One signature line of a note. <see cref="Bytes"/> is what follows the key id.</summary>
internal sealed record NoteSignature(string Name, uint KeyId, byte[] Bytes)
{
    private const string Dash = "— ";

    /// <summary>When a cosigner signed, in Unix seconds.</summary>
    public long CosignedAt => BinaryPrimitives.ReadInt64BigEndian(Bytes);

    public static NoteSignature Parse(string line) =>
        TryParse(line) ?? throw new FormatException("a signature line is malformed");

    public static bool IsLine(string line) => TryParse(line) is not null;

    public string Format()
    {
        var id = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(id, KeyId);
        return $"{Dash}{Name} {Convert.ToBase64String([.. id, .. Bytes])}\n";
    }

    private static NoteSignature? TryParse(string line)
    {
        if (!line.StartsWith(Dash, StringComparison.Ordinal) || line[Dash.Length..].Split(' ') is not [var name, var encoded])
        {
            return null;
        }

        return SignedNote.IsValidName(name) && StrictBase64.Decode(encoded) is { Length: > sizeof(uint) } blob
            ? new NoteSignature(name, BinaryPrimitives.ReadUInt32BigEndian(blob), blob[sizeof(uint)..])
            : null;
    }
}

/// <summary>A text with signatures (C2SP signed-note 1.0.0).</summary>
internal sealed record SignedNote(string Text, IReadOnlyList<NoteSignature> Signatures)
{
    private const int MaxSignatures = 100;

    public static bool IsValidName(string name) =>
        name.Length > 0 && !name.Any(c => c == '+' || char.IsWhiteSpace(c) || char.IsControl(c));

    public static SignedNote Of(string text, VerifierKey key, byte[] signature) =>
        new(text, [new NoteSignature(key.Name, key.Id, signature)]);

    /// <exception cref="FormatException">The text is not a signed note.</exception>
    public static SignedNote Parse(string note)
    {
        var split = note.LastIndexOf("\n\n", StringComparison.Ordinal);
        if (split < 0 || split + 2 == note.Length || note[^1] != '\n' || note.Any(c => c is < ' ' and not '\n'))
        {
            throw new FormatException("a signed note is a text, an empty line and signature lines, with no control characters");
        }

        var lines = note[(split + 2)..^1].Split('\n');
        return lines.Length <= MaxSignatures
            ? new SignedNote(note[..(split + 1)], [.. lines.Select(NoteSignature.Parse)])
            : throw new FormatException($"a note has at most {MaxSignatures} signatures");
    }

    public string Format() => $"{Text}\n{string.Concat(Signatures.Select(signature => signature.Format()))}";

    /// <summary>The key's signature, or null when the note has none by it, or has one that is wrong.</summary>
    public NoteSignature? VerifiedBy(VerifierKey key)
    {
        var claimed = Signatures.Where(signature => signature.Name == key.Name && signature.KeyId == key.Id).ToList();
        return claimed.TrueForAll(signature => Verifies(key, signature)) ? claimed.FirstOrDefault() : null;
    }

    /// <summary>What a cosigner signs (tlog-cosignature 1.0.1).</summary>
    public byte[] CosignedMessage(long time) =>
        Encoding.UTF8.GetBytes(string.Create(CultureInfo.InvariantCulture, $"cosignature/v1\ntime {time}\n{Text}"));

    private bool Verifies(VerifierKey key, NoteSignature signature) => key.Type == VerifierKey.CosignerType
        ? signature.Bytes.Length > sizeof(long) && signature.CosignedAt >= 0
            && key.Verify(CosignedMessage(signature.CosignedAt), signature.Bytes.AsSpan(sizeof(long)))
        : key.Verify(Encoding.UTF8.GetBytes(Text), signature.Bytes);
}
