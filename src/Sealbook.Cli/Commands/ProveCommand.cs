using System.CommandLine;
using Sealbook.Cli.Reading;
using Sealbook.Cli.Terminal;
using Sealbook.Query;

namespace Sealbook.Cli.Commands;

internal static class ProveCommand
{
    public static Command Create()
    {
        var record = new Argument<string>("record") { Description = "A record's seq, its id, or the start of its id" };
        return new Command("prove", "Print a proof that one record is in the log, which anyone can check offline")
        {
            record,
            WitnessOptions.Witnessed,
        }.Reports(
            (parsed, asJson) =>
            {
                var seq = SeqOf(parsed.GetRequiredValue(record).Trim(), parsed);
                return parsed.PrintProof($"proofs/{seq}", "proof", asJson, (prover, json) => prover.WriteProof(seq, json));
            });
    }

    private static long SeqOf(string record, ParseResult parsed)
    {
        if (RowFinder.AsSeq(record) is { } seq)
        {
            return seq;
        }

        using var reader = parsed.OpenReader();
        var row = reader.Find(record);
        if (row.OutcomeSeq is { } outcome)
        {
            Messages.Note(
                $"this proves the intent, record {row.Seq}; the outcome is record {outcome}: `sealbook prove {outcome}`");
        }

        return row.Seq;
    }
}
