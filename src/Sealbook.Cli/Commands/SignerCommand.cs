using System.CommandLine;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Proofs;
using Sealbook.Remote;
using Sealbook.Sealing;
using Sealbook.Site;

namespace Sealbook.Cli.Commands;

internal static class SignerCommand
{
    public static Command Create() =>
        new("signer", "Show or replace the key that signs the log")
        {
            new Command("show", "Print the current public key").Reports((parsed, asJson) => Print(Current(parsed), asJson)),
            new Command("rotate", "Replace the signing key, erase the old one, and print the new public key").Reports(
                (parsed, asJson) =>
                {
                    using var log = parsed.OpenLog(create: false);
                    var vkey = log.RotateSignerAsync().Await();
                    if (log.Site.Store.IsShared)
                    {
                        Messages.Note($"copy {log.Writer.Known.SigningKeys.OwnPath(vkey)} to each other server's config folder");
                    }

                    return Print(vkey, asJson);
                }),
        };

    private static string Current(ParseResult parsed)
    {
        if (parsed.Ask(ServerRequest.Read("checkpoint"), "vkey") is { } answer)
        {
            return answer.Text("vkey");
        }

        try
        {
            using var prover = LogProver.Open(parsed.SiteForReading());
            return prover.Vkey;
        }
        catch (AuditException error) when (error.Code is ErrorCodes.LogDamaged or ErrorCodes.LogUnreadable)
        {
            // That is when someone needs the key most, and when the log's own word for it is worth least.
            using var site = parsed.SiteForReading();
            if (new LocalTrust(site).TrustedVkey(claimedOrigin: null) is not { } remembered)
            {
                throw;
            }

            Messages.Warning($"{error.Message}. This is the log's first key, which this machine remembers");
            return remembered;
        }
    }

    private static int Print(string vkey, bool asJson)
    {
        if (asJson)
        {
            Output.Object(json =>
                json.Add("vkey", vkey)
                    .Add("origin", SealKey.NameOf(vkey))
                    .Add("algorithm", HmacSigner.IsNamedBy(vkey) ? "hmac-sha256" : "ed25519"));
        }
        else
        {
            Output.Line(vkey);
        }

        return ExitCode.Done;
    }
}
