using System.Text;
using System.Text.Json;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Checking;

/// <summary>Reads the keys and checkpoints that an auditor pastes or saves.</summary>
internal static class UserInput
{
    public static string Vkey(string text) => Parse("the verifier key", () =>
    {
        var vkey = KeyText(text);
        return vkey.StartsWith("PRIVATE+KEY+", StringComparison.Ordinal)
            ? throw new FormatException("it is a private key; use the public one, which `sealbook signer show` prints")
            : VerifierKey.Parse(vkey).Vkey;
    });

    /// <exception cref="FormatException">The text is JSON that holds no key.</exception>
    public static string KeyText(string text) => Tidy(Unwrap(text, "vkey")).Trim();

    public static (SignedNote Note, Checkpoint Checkpoint) Checkpoint(string text) => Parse("the checkpoint", () =>
    {
        var note = SignedNote.Parse(NoteText(Unwrap(text, "checkpoint")));
        var checkpoint = Sealing.Checkpoint.Parse(note.Text);
        RequireClaims(text, ("origin", checkpoint.Origin), ("size", $"{checkpoint.Size}"), ("root", $"{checkpoint.Root}"));
        return (note, checkpoint);
    });

    /// <summary>The text itself or, if it is what a command printed with <c>--format json</c>, that member of it.</summary>
    /// <exception cref="FormatException">It is JSON without that member.</exception>
    public static string Unwrap(string text, string member)
    {
        if (AsJson(text) is not { } json)
        {
            var isMeantAsJson = text.Contains($"\"{member}\":", StringComparison.Ordinal);
            return isMeantAsJson ? throw new FormatException("it is not valid JSON") : text;
        }

        return json.Find(member) is { ValueKind: JsonValueKind.String } value
            ? value.Text()
            : throw new FormatException($"it is JSON with no member \"{member}\"");
    }

    /// <summary>What stands beside the signed text in JSON is not signed, so a reader of it must not be misled.</summary>
    /// <exception cref="FormatException">The text is JSON, and one of those members has another value.</exception>
    public static void RequireClaims(string text, params ReadOnlySpan<(string Member, string Value)> signed)
    {
        var json = AsJson(text);
        foreach (var (member, value) in signed)
        {
            if (json?.Find(member) is { } claimed && Spelt(claimed) != value)
            {
                throw new FormatException($"its member \"{member}\" is not what the signed text says");
            }
        }
    }

    /// <summary>Tidies a text that ends in a signed note.</summary>
    /// <exception cref="AuditException">It has been through a legacy code page.</exception>
    public static string NoteText(string text)
    {
        var tidy = Tidy(text);
        RequireOwnDash(Encoding.UTF8.GetBytes(tidy[(tidy.LastIndexOf('\n', Math.Max(0, tidy.Length - 2)) + 1)..]));
        return tidy;
    }

    /// <summary>
    /// A signature line starts with an em dash, which no legacy code page spells as UTF-8 does. One changed byte leaves
    /// the dash its length, and stays tampering.
    /// </summary>
    /// <exception cref="AuditException">The line is a signature but for how its dash is encoded.</exception>
    public static void RequireOwnDash(ReadOnlySpan<byte> line)
    {
        var space = line.IndexOf((byte)' ');
        if (space <= 0 || !NoteSignature.IsLine($"\u2014{Encoding.UTF8.GetString(line[space..]).TrimEnd()}"))
        {
            return;
        }

        var dash = line[..space];
        var isTranscoded = dash.Length != "\u2014"u8.Length || dash.SequenceEqual("\uFFFD"u8) || dash.SequenceEqual("???"u8);
        if (isTranscoded)
        {
            throw TextInput.LegacyCodePage();
        }
    }

    /// <summary>Undoes what editors and mail do to a text: marks, CRLF, trailing spaces, and blank lines at either end.</summary>
    public static string Tidy(string text) =>
        string.Join('\n', Lines(text).Select(line => line.Trim())).Trim('\n') + "\n";

    /// <summary>The lines of a text, also of one whose lines end in a carriage return alone.</summary>
    public static string[] Lines(string text) => text.TrimStart('\uFEFF').Split(text.Trim().Contains('\n') ? '\n' : '\r');

    public static T Parse<T>(string what, Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (FormatException error)
        {
            throw AuditException.Invalid($"{what} is malformed: {error.Message}");
        }
    }

    // Some tools write the number 1 as 1.0.
    private static string Spelt(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDecimal(out var number) && decimal.IsInteger(number)
            ? $"{number:0}"
            : value.Scalar();

    private static JsonElement? AsJson(string text)
    {
        var trimmed = text.TrimStart('\uFEFF').Trim();
        try
        {
            return trimmed.StartsWith('{') ? JsonText.Parse(Encoding.UTF8.GetBytes(trimmed)) : null;
        }
        catch (JsonException)
        {
            // A name may start with a brace too.
            return null;
        }
    }
}
