using System.CommandLine;
using System.Globalization;
using Sealbook.Cli.Terminal;
using Sealbook.Proofs;

namespace Sealbook.Cli.Commands;

internal static class ProveCommand
{
    public static Command Create()
    {
        var record = new Argument<string>("record") { Description = "A record's seq" };
        return new Command("prove", "Print a proof that one record is in the log, which anyone can check offline")
        {
            record,
        }.Reports(
            (parsed, asJson) =>
            {
                using var prover = LogProver.Open(parsed.SiteForReading());
                var seq = long.TryParse(
                    parsed.GetRequiredValue(record),
                    NumberStyles.None,
                    CultureInfo.InvariantCulture,
                    out var number)
                    ? number
                    : throw AuditException.Invalid("the record must be given by its seq");
                var proof = prover.Prove(seq);
                if (asJson)
                {
                    Output.Object(json => json.Add("seq", seq).Add("size", prover.Size).Add("proof", proof));
                }
                else
                {
                    Output.Write(proof);
                }

                return ExitCode.Done;
            });
    }
}
