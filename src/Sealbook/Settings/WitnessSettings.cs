using Sealbook.Sealing;

namespace Sealbook.Witnessing;

/// <summary>A <c>[[witness]]</c> table: someone who cosigns this log's checkpoints.</summary>
/// <param name="Vkey">The witness's public key.</param>
public sealed record Witness(string Vkey)
{
    /// <summary>Its C2SP tlog-witness prefix. Without one it is never contacted, and its cosignatures still count.</summary>
    public string? Url { get; init; }

    internal (string Key, string Problem)? FirstProblem(IReadOnlyList<Witness> all) =>
        WitnessKeys.ProblemWith(Vkey, VerifierKey.CosignerType) is { } problem ? ("vkey", problem)
        : all.Count(other => WitnessKeys.AreSame(other.Vkey, Vkey)) > 1 ? ("vkey", "is listed twice, and would count twice")
        : Url is not null && !IsPrefix(Url) ? ("url", "must be an https:// or http:// URL, with no user, query or fragment")
        : null;

    private static bool IsPrefix(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url)
        && url is { Scheme: "http" or "https", UserInfo: "", Query: "", Fragment: "" };
}

/// <summary>The <c>[witnessing]</c> table.</summary>
public sealed record WitnessingSettings
{
    /// <summary>How often a log that has grown is sent to its witnesses.</summary>
    public TimeSpan Every { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>How many of the witnesses must have cosigned for the log to verify. Recording never waits for them.</summary>
    public int Quorum { get; init; }

    internal (string Key, string Problem)? FirstProblem(int witnesses) =>
        Every < TimeSpan.FromMilliseconds(100) || Every > TimeSpan.FromDays(1) ? ("witnessing.every", "must be from 100ms to 24h")
        : Quorum < 0 || Quorum > witnesses
            ? ("witnessing.quorum", $"must be from 0 to the number of witnesses, which is {witnesses}")
        : null;
}

/// <summary>The <c>[cosigner]</c> table: the logs for which a server is a witness.</summary>
internal sealed record CosignerSettings(string? Name, IReadOnlyList<string> Logs)
{
    public static CosignerSettings None { get; } = new(null, []);

    public (string Key, string Problem)? FirstProblem() =>
        Name is null ? (Logs.Count > 0 ? ("cosigner.name", "is required, as in \"witness.example.com\"") : null)
        : !SignedNote.IsValidName(Name) ? ("cosigner.name", "must not be empty, or hold a space or a plus sign")
        : Logs.Select(log => WitnessKeys.ProblemWith(log, VerifierKey.Ed25519Type)).FirstOrDefault(found => found is not null)
            is { } problem ? ("cosigner.logs", $"has a key that {problem}")
        : Logs.DistinctBy(SealKey.NameOf).Count() < Logs.Count ? ("cosigner.logs", "has two keys of one log; keep the first")
        : null;
}
