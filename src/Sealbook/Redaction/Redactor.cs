using System.Text.Json;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Redaction;

/// <summary>Turns a caller's values into what a record stores: redacted first, then cut.</summary>
internal sealed class Redactor(SecretFilter filter, RedactionSettings settings, KeyedHasher hasher)
{
    private const int CommandLength = 4096;
    private const int MaxKeys = 100;
    private const int HashedWhole = 256 * 1024;

    private readonly Memo<bool> _unchanged = new();

    /// <summary>Writes one of a record's own members. Its name gives context, and never hides it.</summary>
    public void WriteText(string member, string text, JsonBuffer output)
    {
        if (text.Length >= 64 || text.Length > settings.MaxStringLength)
        {
            output.String(Prepare(text, filter.ContextOf(member)));
        }
        else if (_unchanged.TryGet(text, out _))
        {
            output.String(text);
        }
        else if (filter.RedactOrNull(text, keepsHex: false) is null)
        {
            _unchanged.Set(text, true);
            output.String(text);
        }
        else
        {
            output.String(Prepare(text, default));
        }
    }

    /// <summary>Writes one well-formed JSON value: compact, redacted, cut and bounded in size.</summary>
    public void WriteJson(string member, ReadOnlySpan<byte> json, JsonBuffer output) =>
        new JsonWalker<StoredJson>(filter, json, new StoredJson(this, output, json.Length)).Walk(filter.ContextOf(member));

    /// <summary>Writes the names of an object's members as an array, which is empty for any other value.</summary>
    public void WriteKeys(ReadOnlySpan<byte> json, JsonBuffer output)
    {
        var reader = new Utf8JsonReader(json, JsonText.ReaderOptions);
        var count = 0;
        output.StartArray();
        if (reader.Read() && reader.TokenType == JsonTokenType.StartObject)
        {
            for (; reader.Read() && reader.TokenType == JsonTokenType.PropertyName; reader.Skip())
            {
                if (++count <= MaxKeys)
                {
                    output.String(Prepare(reader.Text(), default));
                }
            }
        }

        if (count > MaxKeys)
        {
            ShortenedMarker.Write(output, inObject: false, count - MaxKeys, json.Length);
        }

        output.EndArray();
    }

    /// <summary>The keyed hash of the redacted, uncut value, whatever its white space, escapes and order of keys.</summary>
    public string HashJson(ReadOnlySpan<byte> json)
    {
        using var digest = new JsonDigest(filter, hasher);
        new JsonWalker<JsonDigest>(filter, json, digest).Walk(default);
        return digest.Finish();
    }

    /// <summary>The keyed hash of the redacted, uncut text, which is the one in a cut string's marker.</summary>
    public string HashText(string text) => Hash(filter.Redact(text));

    /// <summary>One of a record's own members as it is stored.</summary>
    public string Stored(string member, string text) => Prepare(text, filter.ContextOf(member)).ToString();

    /// <summary>Whether text that is meant to be a public key or an address holds a secret.</summary>
    public bool LooksSecret(string text) => filter.RedactOrNull(text, keepsHex: true) is not null;

    /// <summary>The text as it is stored.</summary>
    public ReadOnlySpan<char> Prepare(ReadOnlySpan<char> text, NameInfo context)
    {
        var redacted = filter.RedactOrNull(text, context) is { } changed ? changed : text;
        var limit = context.IsLong ? Math.Max(CommandLength, settings.MaxStringLength) : settings.MaxStringLength;
        if (redacted.Length <= limit)
        {
            return redacted;
        }

        var cut = CutMarker.IndexAfter(redacted, limit);
        if (cut >= CutMarker.StartIn(redacted))
        {
            return redacted;
        }

        // The hash must not depend on the name that the text stood under.
        var contextMatters = context.KeepsHex || context.IsEvidence;
        var hash = Hash(contextMatters && filter.RedactOrNull(text, keepsHex: false) is { } plain ? plain : redacted);
        return string.Concat(Head(redacted, cut, context), CutMarker.Format(redacted, hash));
    }

    /// <summary>Half of a harmless value can read as a secret (<c>token=US</c>), and must not change when read again.</summary>
    private ReadOnlySpan<char> Head(ReadOnlySpan<char> text, int cut, NameInfo context)
    {
        for (var step = 1; ; step *= 2)
        {
            cut = CutMarker.Boundary(text, cut);
            if (filter.Find(text[..cut], context) is not { IsEmpty: false } findings)
            {
                return text[..cut];
            }

            cut = Math.Max(0, Math.Min(findings.Items[^1].Start, cut - step));
        }
    }

    private string Hash(ReadOnlySpan<char> text)
    {
        // Hashing in pieces is faster for each byte, and slower to start.
        if (text.Length <= HashedWhole)
        {
            return hasher.Hash(new JsonBuffer(0).Raw(text).Span);
        }

        using var hash = hasher.Start();
        hash.AppendText(text);
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
