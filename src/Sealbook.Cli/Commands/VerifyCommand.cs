using System.CommandLine;
using System.Text;
using Sealbook.Checking;
using Sealbook.Cli.Reading;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Query;
using Sealbook.Query.Exporting;
using Sealbook.Remote;
using Sealbook.Verification;

namespace Sealbook.Cli.Commands;

internal static class VerifyCommand
{
    private const int MaxNoteBytes = 1024 * 1024;
    private const int MaxProofBytes = 128 * 1024 * 1024;

    private static readonly Argument<string?> Target = new("path")
    {
        Description = "A log folder or URL, a bundle or a proof [default: the log]",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private static readonly Option<string> Vkey = new("--vkey")
    {
        Description = "The public key to trust, or a file that holds it",
        HelpName = "KEY",
    };
    private static readonly Option<string> Checkpoint = new("--checkpoint")
    {
        Description = "A checkpoint that the log must extend",
        HelpName = "FILE",
    };
    private static readonly Option<int> MinKeep = new("--min-keep-days")
    {
        Description = "Fail if a record became a stub any sooner",
        HelpName = "N",
    };
    private static readonly Option<int> MinWhole = new("--min-whole-days")
    {
        Description = "Fail if a record lost anything any sooner",
        HelpName = "N",
    };
    private static readonly Option<bool> AcceptBreak = new("--accept-break")
    {
        Description = "Accept a log that repair started after a loss",
    };

    public static Command Create() =>
        new Command("verify", "Check that a log, or a bundle or proof from it, is what was signed")
        {
            Target,
            Vkey,
            Checkpoint,
            MinKeep,
            MinWhole,
            AcceptBreak,
            WitnessOptions.Witness,
            WitnessOptions.Quorum,
            WitnessOptions.Policy,
            WitnessOptions.Within,
        }.Reports(
            (parsed, asJson) =>
            {
                var path = Input.Operand(parsed, Target);
                if (path is null && parsed.GivenServer() is not null)
                {
                    return AskServer(parsed, asJson);
                }

                var report = Verify(parsed, path, asJson);
                return VerdictView.Print(JsonText.Parse(Encoding.UTF8.GetBytes(report.ToJson())), asJson);
            });

    private static VerificationReport Verify(ParseResult parsed, string? path, bool asJson)
    {
        if (path is null)
        {
            return VerifyLog(parsed, folder: null);
        }

        return FolderOf(path) is { } folder ? VerifyLog(parsed, folder) : VerifyFile(parsed, new Input(path), asJson);
    }

    private static int AskServer(ParseResult parsed, bool asJson)
    {
        Option[] demands = [Vkey, Checkpoint, MinKeep, MinWhole, AcceptBreak];
        if (WitnessOptions.AreGiven(parsed) || Array.Exists(demands, option => parsed.GetResult(option) is { Implicit: false }))
        {
            throw AuditException.Invalid(
                "a server checks its log by its own settings; to set the terms yourself, verify a copy, a bundle or a proof");
        }

        var report = parsed.Ask(ServerRequest.Read("verify").With("fresh", "true"), "verdict")!.Value;
        Messages.Note("this is the server's word about itself; an auditor checks a copy, a bundle or a proof with --vkey");
        return VerdictView.Print(report, asJson);
    }

    private static string? FolderOf(string path)
    {
        if (path != "-" && !Input.IsFile(path))
        {
            return path;
        }

        // People point at the log's file as readily as at its folder.
        return Path.GetFileName(path) == Storage.Files.LogFolder.ActiveName ? Path.GetDirectoryName(Paths.Absolute(path)) : null;
    }

    // Every key has a plus sign, and no white space.
    private static string? GivenVkey(ParseResult parsed) =>
        parsed.GetValue(Vkey) is { } given && (Input.IsFile(given) || (given.Contains('.') && !given.AsSpan().ContainsAny("+ ")))
            ? new Input(given).ReadText(MaxNoteBytes)
            : parsed.GetValue(Vkey);

    private static VerificationReport VerifyLog(ParseResult parsed, string? folder)
    {
        using var site = folder is null ? parsed.SiteForReading() : parsed.SiteAt(folder, onlyReads: true);
        using var progress = ProgressBar.OnTerminal("Verifying");
        var options = WitnessOptions.Read(parsed) with
        {
            Vkey = GivenVkey(parsed),
            Checkpoint = parsed.GetValue(Checkpoint) is { } file ? new Input(file).ReadText(MaxNoteBytes) : null,
            MinKeepDays = parsed.GetValue(MinKeep),
            MinWholeDays = parsed.GetValue(MinWhole),
            AcceptBreak = parsed.GetValue(AcceptBreak),
            Progress = progress,
        };
        return QueryVerifier.Verify(site, options, CancellationToken.None);
    }

    private static VerificationReport VerifyFile(ParseResult parsed, Input input, bool asJson)
    {
        Option[] forLogs = [Checkpoint, MinKeep, MinWhole];
        if (Array.Find(forLogs, option => parsed.GetResult(option) is { Implicit: false }) is { } unusable)
        {
            throw AuditException.Invalid($"{unusable.Name} needs the whole log, and {input.Name} is a file");
        }

        var given = GivenVkey(parsed) is { } vkey ? UserInput.Vkey(vkey) : null;
        var policy = PolicyForFile(parsed);
        using var file = input.Open();
        using var text = new PeekedStream(TextInput.AsUtf8(file), length: 256);
        if (!BundleCheck.IsBundle(text.Start))
        {
            return WitnessAudit.VerifyProof(ReadProof(text, input), TrustedFor, policy, DateTimeOffset.UtcNow);
        }

        if (policy.IsRequired)
        {
            throw AuditException.Invalid("a bundle carries no cosignatures; check the log, or a proof from `prove --witnessed`");
        }

        // A bundle can be read as it is, so only JSON repeats its lines.
        var report = BundleCheck.Verify(text, TrustedFor, input.Name);
        return asJson ? report : report with { Proven = [] };

        string? TrustedFor(string origin) => given ?? policy.VkeyFor(origin) ?? RememberedVkey(parsed, origin);
    }

    // The settings' quorum is about this machine's own log, so a file from anywhere meets it only on request.
    private static WitnessPolicy PolicyForFile(ParseResult parsed)
    {
        using var site = WitnessOptions.AreGiven(parsed) ? parsed.OwnSite() : null;
        return WitnessPolicy.Of(WitnessOptions.Read(parsed), site?.Settings ?? new());
    }

    private static string ReadProof(Stream text, Input input)
    {
        try
        {
            return TextInput.ReadAll(text, MaxProofBytes);
        }
        catch (AuditException error)
        {
            throw error.At(input.Name);
        }
    }

    private static string? RememberedVkey(ParseResult parsed, string origin)
    {
        using var site = parsed.OwnSite();
        return site.Keyring.Find(origin)?.TrustedVkey;
    }
}
