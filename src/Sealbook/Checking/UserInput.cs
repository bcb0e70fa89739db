using Sealbook.Sealing;

namespace Sealbook.Checking;

/// <summary>Reads the keys and checkpoints that an auditor pastes or saves.</summary>
internal static class UserInput
{
    public static string Vkey(string text) => Parse("the verifier key", () =>
        text.Trim().TrimStart('\uFEFF') is var vkey && vkey.StartsWith("PRIVATE+KEY+", StringComparison.Ordinal)
            ? throw new FormatException("it is a private key; use the public one, which `sealbook signer show` prints")
            : VerifierKey.Parse(vkey).Vkey);

    public static (SignedNote Note, Checkpoint Checkpoint) Checkpoint(string text) => Parse("the checkpoint", () =>
    {
        var note = SignedNote.Parse(Tidy(text));
        return (note, Sealing.Checkpoint.Parse(note.Text));
    });

    /// <summary>Undoes what editors and mail do to a text: marks, CRLF, trailing spaces, and blank lines at either end.</summary>
    public static string Tidy(string text) =>
        string.Join('\n', text.TrimStart('\uFEFF').Split('\n').Select(line => line.Trim())).Trim('\n') + "\n";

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
}
