using System.CommandLine;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Proofs;
using Sealbook.Remote;
using Sealbook.Settings;
using Sealbook.Verification;

namespace Sealbook.Cli.Commands;

/// <summary>The flags with which <c>verify</c>, <c>checkpoint</c> and <c>prove</c> bring in the witnesses.</summary>
internal static class WitnessOptions
{
    private const int MaxFileBytes = 1024 * 1024;

    public static Option<string[]> Witness { get; } = new("--witness")
    {
        Description = "A witness's public key, or a file that holds it; repeat for more [default: those in the settings]",
        HelpName = "KEY",
    };

    public static Option<int?> Quorum { get; } = new("--quorum")
    {
        Description = "Fail unless this many witnesses have cosigned [default: every --witness, or witnessing.quorum]",
        HelpName = "N",
    };

    public static Option<string> Policy { get; } = new("--policy")
    {
        Description = "A C2SP tlog-policy with the log's key, the witnesses and the quorum",
        HelpName = "FILE",
    };

    public static Option<string> Within { get; } = new("--witnessed-within")
    {
        Description = "Count only cosignatures that are this recent, such as 1h",
        HelpName = "SPAN",
    };

    public static Option<bool> Witnessed { get; } = new("--witnessed")
    {
        Description = "Use the latest checkpoint that witnesses have cosigned, with their cosignatures",
    };

    public static bool AreGiven(ParseResult parsed) =>
        Array.Exists<Option>([Witness, Quorum, Policy, Within], option => parsed.GetResult(option) is { Implicit: false });

    public static VerifyOptions Read(ParseResult parsed) => new()
    {
        Witnesses = [.. (parsed.GetValue(Witness) ?? []).Select(key => Input.IsFile(key) ? TextOf(key) : key)],
        Quorum = parsed.GetValue(Quorum),
        WitnessPolicy = parsed.GetValue(Policy) is { } file ? TextOf(file) : null,
        WitnessedWithin = parsed.GetValue(Within) is { } span
            ? Duration.Parse(span) ?? throw AuditException.Invalid($"{Within.Name} must be {Duration.Expected}")
            : null,
    };

    /// <summary>Prints an object that the log's prover or its server gives, or only the text in one member of it.</summary>
    public static int PrintProof(
        this ParseResult parsed,
        string route,
        string member,
        bool asJson,
        Func<LogProver, JsonBuffer, JsonBuffer> write)
    {
        var witnessed = parsed.GetValue(Witnessed);
        using var prover = parsed.GivenServer() is null ? LogProver.Open(parsed.SiteForReading(), witnessed) : null;
        var answer = parsed.Ask(ServerRequest.Read(route).With("witnessed", witnessed ? "true" : null), member)
            ?? Payload.Of(json => write(prover!, json)).ToElement();
        if (asJson)
        {
            Output.Json(answer.Utf8());
        }
        else
        {
            Array.ForEach(answer.Text(member).TrimEnd('\n').Split('\n'), Output.Line);
        }

        return ExitCode.Done;
    }

    private static string TextOf(string file) => new Input(file).ReadText(MaxFileBytes);
}
