using System.Buffers.Text;
using System.Text.Json;
using System.Text.Unicode;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Format;

/// <summary>How much of a record retention has left. Later forms hold less.</summary>
internal enum RecordForm : byte
{
    Whole,
    Summary,
    Stub,
}

/// <summary>
/// One line of the log, split into the parts that are hashed. Every byte outside those parts is matched exactly, so
/// two different lines never parse to the same record.
/// </summary>
internal ref struct RecordLine
{
    /// <summary>No writer produces a line near this size, so readers refuse one rather than buffer it.</summary>
    public const int MaxLength = 64 * 1024 * 1024;

    private const int MaxPrefixLength = 80;

    public ReadOnlySpan<byte> Bytes { get; private set; }

    public long Seq { get; private set; }

    public DateTimeOffset Time { get; private set; }

    public bool Keep { get; private set; }

    public RecordForm Form { get; private set; }

    /// <summary>From the opening brace through the value of <c>keep</c>.</summary>
    public ReadOnlySpan<byte> Prefix { get; private set; }

    /// <summary>From the opening brace through the closing quote of <c>prev</c>. Empty in a stub.</summary>
    public ReadOnlySpan<byte> Head { get; private set; }

    /// <summary>The value of <c>body</c>. Empty unless whole.</summary>
    public ReadOnlySpan<byte> Body { get; private set; }

    /// <summary>The array of a summary.</summary>
    public ReadOnlySpan<byte> ParamKeys { get; private set; }

    /// <summary>The base64 text of <c>sig</c>, or empty.</summary>
    public ReadOnlySpan<byte> Sig { get; private set; }

    /// <summary>The line without its <c>sig</c> and its closing brace.</summary>
    public ReadOnlySpan<byte> Unsigned { get; private set; }

    /// <summary>The previous record's leaf. A stub has none.</summary>
    public readonly Hash Prev => _prev;

    private Hash _prev;

    // A summary's bodyHash or a stub's hash.
    private Hash _storedHash;

    private static ReadOnlySpan<byte> PrevMarker => ",\"prev\":\""u8;

    private static ReadOnlySpan<byte> SigMarker => ",\"sig\":\""u8;

    /// <summary>Parses a line without its line feed.</summary>
    public static bool TryParse(ReadOnlySpan<byte> line, out RecordLine record)
    {
        record = new RecordLine { Bytes = line, Sig = SigOf(line) };
        if (line is not [.., (byte)'}'])
        {
            return false;
        }

        record.Unsigned = line[..^(record.Sig.IsEmpty ? 1 : SigMarker.Length + record.Sig.Length + 2)];
        var rest = record.Unsigned;
        return record.TryTakePrefix(ref rest) && record.TryTakeContent(rest);
    }

    public static RecordLine Parse(ReadOnlySpan<byte> line) =>
        TryParse(line, out var record) ? record : throw new FormatException("the line is not a record");

    /// <summary>The <c>seq</c> that a line starts with, or -1.</summary>
    public static long SeqOf(ReadOnlySpan<byte> line) => TryTakeSeq(ref line, out var seq) ? seq : -1;

    /// <summary>The text of the <c>sig</c> that a line ends with, or nothing.</summary>
    public static ReadOnlySpan<byte> SigOf(ReadOnlySpan<byte> line)
    {
        // Ed25519 and HMAC-SHA256 signatures, in base64.
        foreach (var length in (ReadOnlySpan<int>)[88, 44])
        {
            if (line.Length > length + 2 && line.EndsWith("\"}"u8) && line[..^(length + 2)].EndsWith(SigMarker))
            {
                return line[^(length + 2)..^2];
            }
        }

        return default;
    }

    /// <summary>The leaf of the entry that starts with <paramref name="prefix"/> and holds <paramref name="hash"/>.</summary>
    public static Hash LeafOf(ReadOnlySpan<byte> prefix, in Hash hash)
    {
        Span<byte> input = stackalloc byte[1 + MaxPrefixLength + 9 + Hash.Base64Length + 2];
        input[0] = 0x00;
        prefix.CopyTo(input[1..]);
        var rest = input[(1 + prefix.Length)..];
        ",\"hash\":\""u8.CopyTo(rest);
        Base64.EncodeToUtf8(hash, rest[9..], out _, out _);
        "\"}"u8.CopyTo(rest[(9 + Hash.Base64Length)..]);
        return Sha256.Of(input[..(1 + prefix.Length + 9 + Hash.Base64Length + 2)]);
    }

    public readonly Hash BodyHash() => Form == RecordForm.Whole ? Sha256.Of(Body) : _storedHash;

    public readonly Hash RecordHash()
    {
        if (Form == RecordForm.Stub)
        {
            return _storedHash;
        }

        var bodyHash = BodyHash();
        return Sha256.Of(Head, bodyHash);
    }

    public readonly Hash Leaf() => LeafOf(Prefix, RecordHash());

    /// <summary>The decoded <c>sig</c>. Text that is not base64 gives no bytes, which no key accepts.</summary>
    public readonly byte[] Signature()
    {
        Span<byte> bytes = stackalloc byte[66];
        return StrictBase64.TryDecode(Sig, bytes, out var length) ? bytes[..length].ToArray() : [];
    }

    /// <summary>The intent's <c>seq</c> when this is an outcome, else -1.</summary>
    public readonly long Of()
    {
        var at = Head.IndexOf(",\"of\":"u8);
        return at >= 0 && Utf8Parser.TryParse(Head[(at + 6)..], out long of, out _) ? of : -1;
    }

    private bool TryTakePrefix(scoped ref ReadOnlySpan<byte> rest)
    {
        if (!TryTakeSeq(ref rest, out var seq) || !TryTake(ref rest, ",\"ts\":\""u8) || rest.Length < Timestamp.Length
            || !Timestamp.TryParseStored(rest[..Timestamp.Length], out var time))
        {
            return false;
        }

        rest = rest[Timestamp.Length..];
        Seq = seq;
        Time = time;
        Keep = TryTake(ref rest, "\",\"keep\":true"u8);
        var parsed = Keep || TryTake(ref rest, "\",\"keep\":false"u8);
        Prefix = Unsigned[..^rest.Length];
        return parsed;
    }

    private bool TryTakeContent(ReadOnlySpan<byte> rest)
    {
        if (TryTake(ref rest, ",\"hash\":\""u8))
        {
            Form = RecordForm.Stub;
            return TryTakeHash(ref rest, out _storedHash) && rest.IsEmpty;
        }

        // A quote inside a JSON string is escaped, so the first match is the member itself.
        var prevAt = rest.IndexOf(PrevMarker);
        if (prevAt < 0)
        {
            return false;
        }

        rest = rest[(prevAt + PrevMarker.Length)..];
        if (!TryTakeHash(ref rest, out _prev))
        {
            return false;
        }

        Head = Unsigned[..^rest.Length];
        if (TryTake(ref rest, ",\"body\":"u8))
        {
            Body = rest;
            return rest is [(byte)'{', .., (byte)'}'];
        }

        Form = RecordForm.Summary;
        var parsed = TryTake(ref rest, ",\"bodyHash\":\""u8) && TryTakeHash(ref rest, out _storedHash)
            && TryTake(ref rest, ",\"paramKeys\":"u8) && IsArrayOfStrings(rest);
        ParamKeys = rest;
        return parsed;
    }

    private static bool TryTakeSeq(scoped ref ReadOnlySpan<byte> rest, out long seq)
    {
        seq = 0;
        if (!TryTake(ref rest, "{\"seq\":"u8) || rest is not [>= (byte)'0' and <= (byte)'9', ..]
            || !Utf8Parser.TryParse(rest, out seq, out var digits) || digits > 18 || (rest[0] == '0' && digits > 1))
        {
            return false;
        }

        rest = rest[digits..];
        return true;
    }

    private static bool TryTakeHash(scoped ref ReadOnlySpan<byte> rest, scoped out Hash hash)
    {
        hash = default;
        if (rest.Length <= Hash.Base64Length || !Hash.TryParse(rest[..Hash.Base64Length], out hash))
        {
            return false;
        }

        rest = rest[Hash.Base64Length..];
        return TryTake(ref rest, "\""u8);
    }

    private static bool TryTake(scoped ref ReadOnlySpan<byte> rest, scoped ReadOnlySpan<byte> expected)
    {
        if (!rest.StartsWith(expected))
        {
            return false;
        }

        rest = rest[expected.Length..];
        return true;
    }

    // The leaf does not cover these bytes, so they must not be able to smuggle in another member.
    private static bool IsArrayOfStrings(ReadOnlySpan<byte> json)
    {
        try
        {
            var reader = new Utf8JsonReader(json);
            var opened = Utf8.IsValid(json) && reader.Read() && reader.TokenType == JsonTokenType.StartArray;
            while (opened && reader.Read() && reader.TokenType == JsonTokenType.String)
            {
            }

            return reader.TokenType == JsonTokenType.EndArray && reader.BytesConsumed == json.Length;
        }
        catch (JsonException)
        {
            return false;
        }
    }
}
