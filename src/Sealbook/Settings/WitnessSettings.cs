using Sealbook.Sealing;

namespace Sealbook.Witnessing;

/// <summary>A <c>[[witness]]</c> table: someone who cosigns this log's checkpoints.</summary>
/// <param name="Vkey">The witness's public key.</param>
public sealed record Witness(string Vkey)
{
    /// <summary>Its C2SP tlog-witness prefix. Without one it is never contacted, and its cosignatures still count.</summary>
    public string? Url { get; init; }

    internal (string Key, string Problem)? FirstProblem(IReadOnlyList<Witness> all)
    {
        if (WitnessKeys.ProblemWith(Vkey, VerifierKey.CosignerType) is { } problem)
        {
            return ("vkey", problem);
        }

        if (all.Count(other => WitnessKeys.AreSame(other.Vkey, Vkey)) > 1)
        {
            return ("vkey", "is listed twice, and would count twice");
        }

        return Url is null || IsPrefix(Url)
            ? null
            : ("url", "must be an https:// or http:// URL, with no user, query or fragment");
    }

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

    internal (string Key, string Problem)? FirstProblem(int witnesses)
    {
        if (Every < TimeSpan.FromMilliseconds(100) || Every > TimeSpan.FromDays(1))
        {
            return ("witnessing.every", "must be from 100ms to 24h");
        }

        return Quorum < 0 || Quorum > witnesses
            ? ("witnessing.quorum", $"must be from 0 to the number of witnesses, which is {witnesses}")
            : null;
    }
}

/// <summary>One of <c>cosigner.logs</c>: a key, and after a space the log's origin where that is not the key's name.</summary>
internal sealed record ListedLog(string Vkey, string? GivenOrigin)
{
    public string Origin => GivenOrigin ?? SealKey.NameOf(Vkey);

    public static ListedLog Parse(string entry) =>
        entry.Split(' ', 2, StringSplitOptions.TrimEntries) is [var vkey, var origin] ? new(vkey, origin) : new(entry, null);
}

/// <summary>The <c>[cosigner]</c> table: the logs for which a server is a witness.</summary>
internal sealed record CosignerSettings(string? Name, IReadOnlyList<string> Logs)
{
    public static CosignerSettings None { get; } = new(null, []);

    public (string Key, string Problem)? FirstProblem()
    {
        if (Name is null)
        {
            return Logs.Count > 0 ? ("cosigner.name", "is required, as in \"witness.example.com\"") : null;
        }

        if (!SignedNote.IsValidName(Name))
        {
            return ("cosigner.name", "must not be empty, or hold a space or a plus sign");
        }

        var logs = Logs.Select(ListedLog.Parse).ToList();
        foreach (var log in logs)
        {
            if (WitnessKeys.ProblemWith(log.Vkey, VerifierKey.Ed25519Type) is { } problem)
            {
                return ("cosigner.logs", $"has a key that {problem}");
            }
        }

        var hasTwins = logs.DistinctBy(log => log.Origin).Count() < logs.Count;
        return hasTwins ? ("cosigner.logs", "has two keys of one log; keep the first") : null;
    }
}
