using System.Globalization;
using Sealbook.Json;
using Sealbook.Proofs;
using Sealbook.Sealing;

namespace Sealbook.Witnessing;

/// <summary>The body of <c>add-checkpoint</c> (C2SP tlog-witness 1.0.0).</summary>
internal sealed record WitnessRequest(long OldSize, IReadOnlyList<Hash> Proof, SignedNote Note)
{
    public const string Route = "add-checkpoint";
    public const string SizeMediaType = "text/x.tlog.size";
    public const int MaxBytes = 32 * 1024;

    /// <summary>The protocol has no signer rotation, so handovers travel in a header, which other witnesses ignore.</summary>
    public const string SignersHeader = "Sealbook-Signers";

    private const int MaxProofLength = 63;

    // What fits in the headers that servers and proxies accept.
    private const int MaxHandovers = 12;

    public Checkpoint Checkpoint { get; } = Checkpoint.Parse(Note.Text);

    /// <exception cref="FormatException">The text is not such a request.</exception>
    public static WitnessRequest Parse(string body) =>
        body.Split("\n\n", 2) is [var head, var note]
        && head.Split('\n') is [var first, .. { Length: <= MaxProofLength } proof]
        && first.Split(' ') is ["old", var size]
            ? new WitnessRequest(Checkpoint.ParseCount(size), [.. proof.Select(Hash.Parse)], SignedNote.Parse(note))
            : throw new FormatException($"expected `old SIZE`, up to {MaxProofLength} hashes, an empty line and a checkpoint");

    public static string FormatSigners(KeyHistory keys)
    {
        var recent = keys.Handovers.TakeLast(MaxHandovers).ToList();
        var trail = new KeyHistory(recent[0].From, recent);
        return Convert.ToBase64String(SignerTrail.WriteMembers(new JsonBuffer().StartObject(), trail).EndObject().Span);
    }

    /// <exception cref="FormatException">The text is not what <see cref="FormatSigners"/> writes.</exception>
    public static KeyHistory ParseSigners(string header) => SignerTrail.Read(
        JsonText.Parse(StrictBase64.Decode(header) ?? throw new FormatException($"{SignersHeader} is not base64")));

    public string Format() => string.Create(
        CultureInfo.InvariantCulture, $"old {OldSize}\n{string.Concat(Proof.Select(hash => $"{hash}\n"))}\n{Note.Format()}");
}

/// <summary>What a witness answered.</summary>
internal sealed record WitnessReply(int Status, string Body)
{
    public const int Cosigned = 200;
    public const int Malformed = 400;
    public const int UnknownSigner = 403;
    public const int UnknownLog = 404;
    public const int OtherSize = 409;
    public const int Inconsistent = 422;

    /// <summary>For the witness's operator: how the log contradicted what it had signed before.</summary>
    public string? Contradiction { get; init; }
}
