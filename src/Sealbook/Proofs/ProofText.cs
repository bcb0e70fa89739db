using System.Text.Json;
using Sealbook.Checking;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Proofs;

/// <summary>
/// The layout of C2SP tlog-proof: a header, <c>extra</c>, a numbered position, the path, an empty line and the
/// checkpoint. <c>extra</c> is a JSON object, and nothing in it is believed until it has been checked.
/// </summary>
internal sealed record ProofText(JsonElement Extra, long Position, IReadOnlyList<Hash> Path, SignedNote Note)
{
    private const int MaxPathLength = 64;

    public Checkpoint Checkpoint { get; } = Checkpoint.Parse(Note.Text);

    public static string Format(
        string header,
        Func<JsonBuffer, JsonBuffer> extra,
        string position,
        IEnumerable<Hash> path,
        SignedTree tree)
    {
        var json = SignerTrail.WriteMembers(extra(new JsonBuffer().StartObject()), tree.Keys).EndObject();
        string[] lines = [header, $"extra {Convert.ToBase64String(json.Span)}", position, .. path.Select(hash => $"{hash}")];
        return $"{string.Join('\n', lines)}\n\n{tree.Note.Format()}";
    }

    /// <exception cref="AuditException">The text does not start with <paramref name="header"/>.</exception>
    /// <exception cref="FormatException">It does, and the rest is malformed.</exception>
    public static ProofText Parse(string text, string header, string positionName)
    {
        var parts = UserInput.NoteText(UserInput.Parse("the proof", () => UserInput.Unwrap(text, "proof"))).Split("\n\n", 2);
        var lines = parts[0].Split('\n');
        if (lines[0] != header)
        {
            throw AuditException.Invalid($"this is not a proof or a bundle: a proof's first line is {header}");
        }

        if (parts.Length < 2 || lines is not [_, var extra, var position, .. { Length: <= MaxPathLength } path]
            || StrictBase64.Decode(ValueOf(extra, "extra")) is not { } json || ValueOf(position, positionName) is not { } number)
        {
            throw new FormatException(
                $"expected the lines \"extra\" and \"{positionName}\", hashes, an empty line and a checkpoint");
        }

        var proof = new ProofText(
            JsonText.Parse(json), Checkpoint.ParseCount(number), [.. path.Select(Hash.Parse)], SignedNote.Parse(parts[1]));
        UserInput.RequireClaims(text, ("seq", number), ("old", number), ("size", $"{proof.Checkpoint.Size}"));
        return proof;
    }

    private static string? ValueOf(string line, string name) =>
        line.Split(' ') is [var found, var value] && found == name ? value : null;
}
